#include "newton_steps.hpp"

#include <algorithm>
#include <cmath>

#include "base/fischer_burmeister.hpp"
#include "base/line_search.hpp"
#include "base/pointwise.hpp"

namespace perpend::petsc {
namespace {

constexpr std::size_t merits_remembered = 5;

Linearization natural_linearization(double x, double f, double lower, double upper) {
  const bool is_free = predicted_side(x, f, lower, upper) == Side::free;
  return {natural_component(x, f, lower, upper), is_free ? 0.0 : 1.0, is_free ? 1.0 : 0.0};
}

Linearization merit_linearization(double x, double f, double lower, double upper) {
  return fischer_burmeister(x, f, lower, upper);
}

}  // namespace

NewtonSteps::NewtonSteps(Iterate& iterate)
    : iterate_(&iterate),
      rows_{zeros_like(iterate.x()), zeros_like(iterate.x()), zeros_like(iterate.x())},
      step_(zeros_like(iterate.x())) {
  Mat approximation = nullptr;
  ok(SNESGetJacobian(iterate.snes(), nullptr, &approximation, nullptr, nullptr));
  row_sizes_ = row_sizes(approximation, iterate.x());
  merits_.push_back(merit_at(iterate.x(), iterate.f()));
}

template <class Function>
void NewtonSteps::linearize(Function function) {
  const Read x(iterate_->x());
  const Read f(iterate_->f());
  const Read lower(iterate_->lower());
  const Read upper(iterate_->upper());
  const Read size(row_sizes_);
  const Write value(rows_.value);
  const Write a(rows_.a);
  const Write b(rows_.b);
  for (PetscInt i = 0; i < x.size(); ++i) {
    const Linearization row = function(x[i], f[i] / size[i], lower[i], upper[i]);
    value[i] = row.value;
    a[i] = row.a;
    b[i] = row.b / size[i];
  }
}

double NewtonSteps::merit_at(Vec point, Vec value) const {
  const Read x(point);
  const Read f(value);
  const Read lower(iterate_->lower());
  const Read upper(iterate_->upper());
  const Read size(row_sizes_);
  double sum = 0;
  for (PetscInt i = 0; i < x.size(); ++i)
    sum += std::pow(merit_linearization(x[i], f[i] / size[i], lower[i], upper[i]).value, 2);
  return over_ranks(point, std::array{sum})[0];
}

bool NewtonSteps::solve() {
  const bool converged = solve_newton_system(iterate_->snes(), rows_, step_);
  KSP ksp = nullptr;
  PetscInt iterations = 0;
  ok(SNESGetKSP(iterate_->snes(), &ksp));
  ok(KSPGetIterationNumber(ksp, &iterations));
  linear_iterations_ += iterations;
  return converged;
}

/// The merit's steepest descent, -(diag(a) + J'diag(b)) value, where J can be transposed.
bool NewtonSteps::find_descent() {
  Mat jacobian = nullptr;
  PetscBool transposes = PETSC_FALSE;
  ok(SNESGetJacobian(iterate_->snes(), &jacobian, nullptr, nullptr, nullptr));
  ok(MatHasOperation(jacobian, MATOP_MULT_TRANSPOSE, &transposes));
  if (transposes == PETSC_FALSE) return false;
  ok(VecPointwiseMult(rows_.a, rows_.a, rows_.value));
  ok(VecPointwiseMult(rows_.b, rows_.b, rows_.value));
  ok(MatMultTranspose(jacobian, rows_.b, step_));
  ok(VecAXPBY(step_, -1, -1, rows_.a));
  return true;
}

bool NewtonSteps::search(double reference, double shortest) {
  double merit = 0;
  const auto passes = [&](double length) {
    if (!std::isfinite(iterate_->try_step(Read(step_).data(), length))) return false;
    merit = merit_at(iterate_->trial_x(), iterate_->trial_f());
    // An unchanged merit means that the bounds, or rounding, have swallowed the step.
    return merit < reference - 1e-4 * length * merits_.back() && merit != merits_.back();
  };
  if (!std::isnormal(norm_of(step_)) || backtrack(0.5, shortest, passes) == 0) return false;
  iterate_->accept_trial();
  merits_.push_back(merit);
  if (merits_.size() > merits_remembered) merits_.pop_front();
  return true;
}

SNESConvergedReason NewtonSteps::step() {
  linear_iterations_ = 0;
  const double worst = std::ranges::max(merits_);
  linearize(natural_linearization);
  bool ksp_works = solve();
  if (search(worst, 1)) return SNES_CONVERGED_ITERATING;
  linearize(merit_linearization);
  ksp_works = solve() || ksp_works;
  if (search(worst, 1e-6)) return SNES_CONVERGED_ITERATING;
  if (!ksp_works) return SNES_DIVERGED_LINEAR_SOLVE;
  return find_descent() && search(merits_.back(), 1e-9) ? SNES_CONVERGED_ITERATING : SNES_DIVERGED_LINE_SEARCH;
}

}  // namespace perpend::petsc
