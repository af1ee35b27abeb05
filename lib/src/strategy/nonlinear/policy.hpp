#pragma once

#include "strategy/nonlinear/attempts.hpp"

namespace perpend {

/// What `auto` does with a nonlinear problem.
void run_mcp_policy(const Model& model, const Vector& given_start, McpAttempts& attempts, Monitor& monitor);

}  // namespace perpend
