/* Perpend's multilevel method as a PETSc SNES type, for C and C++. docs/petsc.md describes it.
 * A program that is started with -dll_append libperpend_petsc.so needs nothing from this header. */
#pragma once

#include <petscsnes.h>

#define SNESPERPEND "perpend"

/* Makes the type known to SNESSetType and -snes_type. Call it on every rank, after PetscInitialize. */
PETSC_EXTERN PetscErrorCode perpend_petsc_register(void);
