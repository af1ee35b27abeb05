#include "strategy/lcp_fallbacks.hpp"

namespace perpend {

void run_lcp_fallbacks(LcpEngine& engine, const LinearProblem& problem, const Context& context) {
  if (context.monitor.finished()) return;
  Vector x = context.monitor.best_point();
  engine.attempt(Method::active_set, 1000, problem, x, context);
}

}  // namespace perpend
