#include "strategy/lcp_policy.hpp"

#include "strategy/lcp_fallbacks.hpp"

namespace perpend {

void run_lcp_policy(LcpEngine& engine, const LinearProblem& problem, Vector& x, const Context& context) {
  engine.attempt(Method::active_set, 1000, problem, x, context);
  run_lcp_fallbacks(engine, problem, context);
}

}  // namespace perpend
