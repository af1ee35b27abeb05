#pragma once

#include <optional>

#include "strategy/lcp_engine.hpp"
#include "strategy/nonlinear/heartbeat.hpp"

namespace perpend {

/// What the stages of a vertical solve are given besides their problem.
struct VlcpContext : Context {
  Heartbeat& heartbeat;

  /// Solves a plain LCP within this solve's time, callback and count of factorizations.
  Result solve_subproblem(LcpEngine& engine, const LinearProblem& subproblem, const Vector& x0,
                          std::optional<double> tolerance, LinearSolver solver) const;
};

}  // namespace perpend
