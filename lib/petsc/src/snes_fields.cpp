#include "snes_fields.hpp"

#include <petsc/private/kspimpl.h>
#include <petsc/private/snesimpl.h>

namespace perpend::petsc {

Vec lower_bounds(SNES snes) { return snes->xl; }
Vec upper_bounds(SNES snes) { return snes->xu; }
void forget_initial_function(SNES snes) { snes->vec_func_init_set = PETSC_FALSE; }

bool take_function_domain_error(SNES snes) {
#if PETSC_VERSION_GE(3, 25, 0)
  return std::exchange(snes->functiondomainerror, PETSC_FALSE) == PETSC_TRUE;
#else
  return std::exchange(snes->domainerror, PETSC_FALSE) == PETSC_TRUE;
#endif
}

bool take_jacobian_domain_error(SNES snes) {
  return std::exchange(snes->jacobiandomainerror, PETSC_FALSE) == PETSC_TRUE;
}

void run_update_hook(SNES snes) {
  if (snes->ops->update) ok(snes->ops->update(snes, snes->iter));
}

SNESConvergedReason run_convergence_test(SNES snes) {
  ok(snes->ops->converged(snes, snes->iter, snes->xnorm, snes->ynorm, snes->norm, &snes->reason, snes->cnvP));
  return snes->reason;
}

void reset_counts(SNES snes) { snes->iter = snes->numFailures = snes->numLinearSolveFailures = 0; }

void record_iteration(SNES snes, double solution_norm, double update_norm, PetscInt linear_iterations) {
  snes->xnorm = solution_norm;
  snes->ynorm = update_norm;
  snes->linear_its += linear_iterations;
  ok(SNESLogConvergenceHistory(snes, snes->norm, linear_iterations));
}

void count_in_ksp(SNES snes, PetscInt linear_iterations) {
  if (snes->ksp) snes->ksp->totalits += linear_iterations;
}

void count_failure(SNES snes, SNESConvergedReason reason) {
  if (reason == SNES_DIVERGED_LINEAR_SOLVE) ++snes->numLinearSolveFailures;
  if (reason == SNES_DIVERGED_LINE_SEARCH) ++snes->numFailures;
}

}  // namespace perpend::petsc
