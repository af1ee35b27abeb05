#pragma once

#include "strategy/lcp_engine.hpp"

namespace perpend {

/// What `auto` does with an LCP that its fast first attempts left unsolved. Costs nothing once the solve has finished.
void run_lcp_fallbacks(LcpEngine& engine, const LinearProblem& problem, const Context& context);

}  // namespace perpend
