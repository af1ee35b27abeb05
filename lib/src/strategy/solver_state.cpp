#include "strategy/solver_state.hpp"

#include <cmath>
#include <stdexcept>

#include "core/options.hpp"
#include "core/pointwise.hpp"

namespace perpend::detail {

void SolverState::require_idle() const {
  if (solving_) throw std::invalid_argument("the Solver is in the middle of a solve; its own callbacks may not use it");
}

void SolverState::set_options(const Options& options) {
  validate_options(options);
  options_ = options;
}

Result SolverState::solve(const Vector* x0) {
  const auto start = Monitor::Clock::now();
  const std::unique_ptr<bool, void (*)(bool*)> busy(&(solving_ = true), [](bool* flag) { *flag = false; });
  Result result = solve_from(x0 != nullptr ? *x0 : last_, options_, start);
  copy_vector(result.x, last_);
  return result;
}

void SolverState::update_bounds(const Vector& lower, const Vector& upper) {
  Array<Side> sides(last_.size());
  for (Index i = 0; i < last_.size(); ++i) sides[i] = predicted_side(last_[i], 0, box().lower[i], box().upper[i]);
  set_bounds(lower, upper);
  // Contact usually persists when an obstacle moves, and a point that merely stays put would lose it.
  for (Index i = 0; i < last_.size(); ++i) {
    const double bound = sides[i] == Side::lower ? box().lower[i] : box().upper[i];
    if (sides[i] != Side::free && std::isfinite(bound)) last_[i] = bound;
  }
}

}  // namespace perpend::detail
