#include "iterate.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <string>

#include "base/numbers.hpp"
#include "base/pointwise.hpp"
#include "snes_fields.hpp"

namespace perpend::petsc {
namespace {

OwnedVec read_bounds(Vec given, Vec x, const std::string& name) {
  const Read bound(given);
  OwnedVec copy = zeros_like(x);
  const Write made(copy);
  if (on_any_rank(x, bound.size() != made.size()))
    fail(PETSC_ERR_ARG_SIZ, ("The " + name + " bounds are not laid out over the ranks as the solution is").c_str());
  for (PetscInt i = 0; i < made.size(); ++i)
    made[i] = std::abs(bound[i]) >= infinite_bound ? std::copysign(infinity, bound[i]) : bound[i];
  return copy;
}

/// Names the first pair of bounds that no finite number lies between.
void require_ordered(Vec lower_bounds, Vec upper_bounds) {
  PetscInt offset = 0;
  ok(VecGetOwnershipRange(lower_bounds, &offset, nullptr));
  const Read lower(lower_bounds);
  const Read upper(upper_bounds);
  PetscInt i = 0;
  while (i < lower.size() && lower[i] <= upper[i] && lower[i] < infinity && upper[i] > -infinity) ++i;
  const double here = i < lower.size() ? static_cast<double>(offset + i) : infinity;
  const double first = over_ranks(lower_bounds, std::array{here}, MPI_MIN)[0];
  if (first == infinity) return;
  const auto [low, high] =
      over_ranks(lower_bounds, here == first ? std::array{lower[i], upper[i]} : std::array{0.0, 0.0});
  std::array<char, 160> message{};
  std::snprintf(message.data(), message.size(), "The bounds of unknown %.0f admit no value: lower %.17g, upper %.17g",
                first, low, high);
  fail(PETSC_ERR_ARG_OUTOFRANGE, message.data());
}

}  // namespace

Iterate::Iterate(SNES snes)
    : snes_(snes),
      lower_(read_bounds(lower_bounds(snes), x(), "lower")),
      upper_(read_bounds(upper_bounds(snes), x(), "upper")),
      trial_x_(zeros_like(x())),
      trial_f_(zeros_like(f())) {
  require_ordered(lower_, upper_);
  {
    const Read lower(lower_);
    const Read upper(upper_);
    const Write point(x());
    for (PetscInt i = 0; i < point.size(); ++i) point[i] = clip(point[i], lower[i], upper[i]);
  }
  forget_initial_function(snes);  // Clipping may have moved the point.
  first_residual_ = residual_ = evaluate(x(), f());
}

Vec Iterate::x() const {
  Vec point = nullptr;
  ok(SNESGetSolution(snes_, &point));
  return point;
}

Vec Iterate::f() const {
  Vec value = nullptr;
  ok(SNESGetFunction(snes_, &value, nullptr, nullptr));
  return value;
}

Vec Iterate::update() const {
  Vec step = nullptr;
  ok(SNESGetSolutionUpdate(snes_, &step));
  return step;
}

double Iterate::target() const {
  double absolute = 0;
  double relative = 0;
  ok(SNESGetTolerances(snes_, &absolute, &relative, nullptr, nullptr, nullptr));
  return std::max(absolute, relative * first_residual_);
}

bool Iterate::is_default_start() const {
  const Read point(x());
  const Read lower(lower_);
  const Read upper(upper_);
  PetscInt i = 0;
  while (i < point.size() && point[i] == clip(0, lower[i], upper[i])) ++i;
  return !on_any_rank(snes_, i < point.size());
}

double Iterate::evaluate(Vec point, Vec value) {
  ok(SNESComputeFunction(snes_, point, value));
  domain_error_ = take_function_domain_error(snes_);
  const Read at(point);
  const Read f(value);
  const Read lower(lower_);
  const Read upper(upper_);
  double sum = domain_error_ ? infinity : 0;
  for (PetscInt i = 0; i < at.size(); ++i) {
    const bool finite = std::isfinite(at[i]) && std::isfinite(f[i]);
    sum += finite ? std::pow(natural_component(at[i], f[i], lower[i], upper[i]), 2) : infinity;
  }
  return std::sqrt(over_ranks(snes_, std::array{sum})[0]);
}

double Iterate::try_step(const double* step, double length) {
  bool finite = true;
  {
    const Read from(x());
    const Read lower(lower_);
    const Read upper(upper_);
    const Write to(trial_x_);
    for (PetscInt i = 0; i < to.size(); ++i) {
      to[i] = clipped_move(from[i], length * step[i], lower[i], upper[i]);
      finite = finite && std::isfinite(step[i]) && std::isfinite(to[i]);
    }
  }
  // The user's function only ever sees finite points inside the bounds.
  return trial_residual_ = on_any_rank(snes_, !finite) ? infinity : evaluate(trial_x_, trial_f_);
}

void Iterate::accept_trial() {
  ok(VecWAXPY(update(), -1, trial_x_, x()));
  ok(VecCopy(trial_x_, x()));
  ok(VecCopy(trial_f_, f()));
  residual_ = trial_residual_;
}

}  // namespace perpend::petsc
