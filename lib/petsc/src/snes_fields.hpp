// What a SNES type must read or write, and PETSc has no public call for in every release since 3.18. Only these
// functions and snes_type.cpp, which fills in the type's operations, see PETSc's private headers.
#pragma once

#include "objects.hpp"

namespace perpend::petsc {

/// Also those from a callback or a DM, which SNESVIGetVariableBounds refuses.
Vec lower_bounds(SNES snes);
Vec upper_bounds(SNES snes);
/// Undoes SNESSetInitialFunction.
void forget_initial_function(SNES snes);

/// Whether the callback has reported one on this rank since the last call.
bool take_function_domain_error(SNES snes);
bool take_jacobian_domain_error(SNES snes);

/// That of SNESSetUpdate.
void run_update_hook(SNES snes);
/// On the current iteration and its norms. SNESConverged would skip it under some norm schedules, and claim success.
SNESConvergedReason run_convergence_test(SNES snes);

void reset_counts(SNES snes);
/// Call once the function's norm is set.
void record_iteration(SNES snes, double solution_norm, double update_norm, PetscInt linear_iterations);
/// Programs read the count of linear iterations from the KSP as well as from the SNES.
void count_in_ksp(SNES snes, PetscInt linear_iterations);
void count_failure(SNES snes, SNESConvergedReason reason);

}  // namespace perpend::petsc
