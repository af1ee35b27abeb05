#include "methods/active_set/tridiagonal_steps.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "base/pointwise.hpp"
#include "problem/tridiagonal.hpp"

namespace perpend {
namespace {

/// These steps have no safeguard, so they hand over after this many.
constexpr std::size_t most_unguarded_steps = 200;
/// Elimination may change a diagonal entry by this multiple of itself.
constexpr double most_growth = 8;

struct Elimination {
  bool stable = true;
  std::uint64_t guess = 0;  ///< A hash of where the guessed side changes along the rows.
};

/// Guesses each unknown's side from the old x, and reduces its row to x_i + ratio_i x_(i+1) = rhs_i. The right-hand
/// sides replace x.
Elimination eliminate(const LinearProblem& problem, double* x, double* ratio) {
  const Tridiagonal matrix(problem.matrix());
  const double* q = problem.q().data();
  const BoundsView lower = problem.box().lower_view();
  const BoundsView upper = problem.box().upper_view();
  const double* weights = problem.map().row_weights().data();
  const Index last = problem.size() - 1;
  Elimination result;
  double old_before = 0;
  double ratio_before = 0;
  double rhs_before = 0;
  Side side_before = Side::free;
  for (Index i = 0; i <= last; ++i) {
    const double below = i > 0 ? matrix.below(i) : 0;
    const double above = i < last ? matrix.above(i) : 0;
    const double diagonal = matrix.diagonal(i);
    const double f = (below * old_before) + (diagonal * x[i]) + (above * x[std::min(i + 1, last)]) + q[i];
    const Side side = predicted_side(x[i], f * weights[i], lower[i], upper[i]);
    if (side != side_before) result.guess += scramble((3 * i) + static_cast<int>(side));
    side_before = side;
    old_before = x[i];
    if (side == Side::free) {
      const double change = below * ratio_before;
      const double pivot = diagonal - change;
      result.stable &= pivot > 0 && std::abs(change) <= most_growth * diagonal;
      // Two divisions, since a reciprocal would lengthen the chain from one pivot to the next.
      ratio_before = above / pivot;
      rhs_before = (-q[i] - (below * rhs_before)) / pivot;
    } else {
      ratio_before = 0;
      rhs_before = side == Side::lower ? lower[i] : upper[i];
    }
    ratio[i] = ratio_before;
    x[i] = rhs_before;
  }
  return result;
}

/// Stores the solution clipped to the box. False after an overflow, which reaches the first unknown from anywhere.
bool substitute_back(const Box& box, double* x, const double* ratio) {
  const BoundsView lower = box.lower_view();
  const BoundsView upper = box.upper_view();
  double after = 0;
  for (Index i = box.size() - 1; i >= 0; --i) {
    after = x[i] - (ratio[i] * after);
    x[i] = clip(after, lower[i], upper[i]);
  }
  return std::isfinite(after);
}

}  // namespace

std::optional<Stop> take_tridiagonal_steps(const LinearProblem& problem, Vector& x, const Context& context) {
  std::vector<std::uint64_t> guesses;
  while (guesses.size() < most_unguarded_steps) {
    const Values ratio = context.monitor.scratch();
    const auto [stable, guess] = eliminate(problem, x.data(), ratio.data());
    context.linear.count_factorization(20 * static_cast<double>(x.size()));
    if (!stable || !substitute_back(problem.box(), x.data(), ratio.data())) {
      x = context.monitor.best_point();
      break;
    }
    if (std::ranges::find(guesses, guess) != guesses.end()) break;
    guesses.push_back(guess);
    if (!context.monitor.keep_going(x)) return context.monitor.reason();
  }
  return std::nullopt;
}

}  // namespace perpend
