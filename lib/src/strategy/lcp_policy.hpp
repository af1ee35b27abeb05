#pragma once

#include "strategy/lcp_engine.hpp"

namespace perpend {

/// What `auto` does with an LCP.
void run_lcp_policy(LcpEngine& engine, const LinearProblem& problem, Vector& x, const Context& context);

}  // namespace perpend
