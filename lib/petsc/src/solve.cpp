#include "solve.hpp"

#include <cmath>
#include <optional>

#include "base/pointwise.hpp"
#include "newton_steps.hpp"
#include "snes_fields.hpp"

namespace perpend::petsc {
namespace {

void print_bound_counts(const Iterate& iterate, PetscInt iteration) {
  const Read x(iterate.x());
  const Read f(iterate.f());
  const Read lower(iterate.lower());
  const Read upper(iterate.upper());
  std::array<double, 2> counts{};
  for (PetscInt i = 0; i < x.size(); ++i) {
    if (presses_on_bound(x[i], f[i], lower[i], upper[i])) ++counts[x[i] <= lower[i] ? 0 : 1];
  }
  SNES snes = iterate.snes();
  counts = over_ranks(snes, counts);
  ok(PetscPrintf(comm_of(snes), "%3" PetscInt_FMT " SNES VI natural residual %14.12e, active lower %.0f, upper %.0f\n",
                 iteration, iterate.residual(), counts[0], counts[1]));
}

/// Tells the monitors and the convergence test of the current point, and returns the verdict.
SNESConvergedReason report(const Iterate& iterate, const SnesData& data, PetscInt iteration,
                           PetscInt linear_iterations) {
  SNES snes = iterate.snes();
  ok(SNESSetIterationNumber(snes, iteration));
  ok(SNESSetFunctionNorm(snes, iterate.residual()));
  record_iteration(snes, norm_of(iterate.x()), iteration == 0 ? 0 : norm_of(iterate.update()), linear_iterations);
  ok(SNESMonitor(snes, iteration, iterate.residual()));
  if (data.monitors_bounds == PETSC_TRUE) print_bound_counts(iterate, iteration);
  const SNESConvergedReason reason = run_convergence_test(snes);
  // A short step proves nothing: bounds or a line search may have cut it.
  if (reason != SNES_CONVERGED_ITERATING && reason != SNES_CONVERGED_SNORM_RELATIVE) return reason;
  if (iterate.residual() == 0) return SNES_CONVERGED_FNORM_ABS;
  PetscInt most_iterations = 0;
  ok(SNESGetTolerances(snes, nullptr, nullptr, nullptr, &most_iterations, nullptr));
  return iteration >= most_iterations ? SNES_DIVERGED_MAX_IT : SNES_CONVERGED_ITERATING;
}

bool compute_jacobian(const Iterate& iterate) {
  SNES snes = iterate.snes();
  Mat jacobian = nullptr;
  Mat approximation = nullptr;
  run_update_hook(snes);
  take_jacobian_domain_error(snes);
  ok(SNESGetJacobian(snes, &jacobian, &approximation, nullptr, nullptr));
  ok(SNESComputeJacobian(snes, iterate.x(), jacobian, approximation));
  return !on_any_rank(snes, take_jacobian_domain_error(snes));
}

/// Multilevel steps for as long as they work, and Newton steps from then on.
class Steps {
 public:
  Steps(Iterate& iterate, SnesData& data)
      : iterate_(&iterate), data_(&data), multilevel_(iterate, data.model, data.settings) {}

  SNESConvergedReason take() {
    SNES snes = iterate_->snes();
    if (!compute_jacobian(*iterate_)) return SNES_DIVERGED_JACOBIAN_DOMAIN;
    if (!newton_) {
      data_->why_newton = multilevel_.step();
      if (!data_->why_newton) {
        ++data_->multilevel_steps;
        count_in_ksp(snes, multilevel_.linear_iterations());
        return SNES_CONVERGED_ITERATING;
      }
      ok(PetscInfo(snes, "Going on with Newton steps, since %s\n", data_->why_newton));
      data_->model.clear();
      newton_.emplace(*iterate_);
    }
    const SNESConvergedReason reason = newton_->step();
    count_failure(snes, reason);
    return reason;
  }

  [[nodiscard]] PetscInt linear_iterations() const {
    return newton_ ? newton_->linear_iterations() : multilevel_.linear_iterations();
  }

 private:
  Iterate* iterate_;
  SnesData* data_;
  MultilevelSteps multilevel_;
  std::optional<NewtonSteps> newton_;
};

}  // namespace

void solve(SNES snes, SnesData& data) {
  reset_counts(snes);
  ok(SNESSetConvergedReason(snes, SNES_CONVERGED_ITERATING));
  data.multilevel_steps = 0;
  data.why_newton = nullptr;
  Iterate iterate(snes);
  if (!std::isfinite(iterate.residual())) {
    ok(SNESSetFunctionNorm(snes, iterate.residual()));
    ok(SNESSetConvergedReason(snes, iterate.left_domain() ? SNES_DIVERGED_FUNCTION_DOMAIN : function_not_finite));
    return;
  }
  Steps steps(iterate, data);
  for (PetscInt iteration = 0;; ++iteration) {
    SNESConvergedReason reason = report(iterate, data, iteration, steps.linear_iterations());
    if (reason == SNES_CONVERGED_ITERATING) {
      ok(SNESSetConvergedReason(snes, reason));
      reason = steps.take();
    }
    ok(SNESSetConvergedReason(snes, reason));
    if (reason != SNES_CONVERGED_ITERATING) return;
  }
}

}  // namespace perpend::petsc
