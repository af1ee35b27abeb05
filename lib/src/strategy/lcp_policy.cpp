#include "strategy/lcp_policy.hpp"

namespace perpend {

void run_lcp_policy(LcpEngine& engine, const LinearProblem& problem, Vector& x, const Context& context) {
  engine.attempt(Method::active_set, 1000, problem, x, context);
}

}  // namespace perpend
