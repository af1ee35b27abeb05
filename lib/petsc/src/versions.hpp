// The public names that differ between PETSc's releases since 3.18.
#pragma once

#include <petscsnes.h>

namespace perpend::petsc {

#if PETSC_VERSION_GE(3, 23, 0)
using OptionItems = PetscOptionItems;
#else
using OptionItems = PetscOptionItems*;
#endif

#if PETSC_VERSION_GE(3, 25, 0)
constexpr SNESConvergedReason function_not_finite = SNES_DIVERGED_FUNCTION_NANORINF;
#else
constexpr SNESConvergedReason function_not_finite = SNES_DIVERGED_FNORM_NAN;
#endif

template <class Operation>
Operation last_parameter(PetscErrorCode (*)(Mat, MatOperation, Operation));
using ShellOperation = decltype(last_parameter(MatShellSetOperation));

}  // namespace perpend::petsc
