#include "strategy/lcp_fallbacks.hpp"

#include <algorithm>

namespace perpend {
namespace {

/// A pivot costs n^2 operations. This allows about 2e10 of them, and at least the pivots of one usual path.
int pivot_budget(Index size) {
  const auto n = static_cast<double>(size);
  return static_cast<int>(std::max(std::min(2e10 / (n * n), 2e5), 3 * n));
}

}  // namespace

void run_lcp_fallbacks(LcpEngine& engine, const LinearProblem& problem, const Context& context) {
  const auto attempt = [&](Method method, int budget) {
    if (context.monitor.finished()) return;
    Vector x = context.monitor.best_point();
    engine.attempt(method, budget, problem, x, context);
  };
  // This settles every monotone problem, and every problem whose linear constraints conflict.
  attempt(Method::interior_point, 500);
  // What is left is not monotone, or needs more digits than the interior-point method could give.
  attempt(Method::active_set, 30);
  if (problem.size() <= context.options.lemke.max_size) attempt(Method::lemke, pivot_budget(problem.size()));
  // Without a guarantee, but its smoothing gets past some points at which the others stall.
  attempt(Method::regularized, 200);
}

}  // namespace perpend
