#include "strategy/vlcp_context.hpp"

#include <algorithm>

namespace perpend {

Result VlcpContext::solve_subproblem(LcpEngine& engine, const LinearProblem& subproblem, const Vector& x0,
                                     std::optional<double> tolerance, LinearSolver solver) const {
  Options own = options;
  own.tolerance = tolerance;
  own.linear_solver = solver;
  own.max_iterations.reset();
  own.callback = [this](const Progress& /*of_the_subproblem*/) { return heartbeat.poll(); };
  if (own.time_limit) own.time_limit = std::max(0.0, *own.time_limit - monitor.seconds());
  Result result = engine.solve(subproblem, x0, own, Monitor::Clock::now());
  linear.factorizations += result.factorizations;
  return result;
}

}  // namespace perpend
