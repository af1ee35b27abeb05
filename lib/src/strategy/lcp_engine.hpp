#pragma once

#include <perpend/options.hpp>
#include <perpend/result.hpp>

#include "core/linear_problem.hpp"
#include "methods/context.hpp"

namespace perpend {

/// Solves LCPs, and keeps between solves what was learned of the matrix.
class LcpEngine {
 public:
  LcpEngine() = default;
  LcpEngine(const LcpEngine&) = delete;
  LcpEngine& operator=(const LcpEngine&) = delete;
  ~LcpEngine() = default;

  /// An empty x0 means 0. Result::seconds and the time limit count from `start`.
  Result solve(const LinearProblem& problem, const Vector& x0, const Options& options,
               Monitor::Clock::time_point start);

  /// Call before a solve whose matrix differs from the last one's, in values or in pattern.
  void matrix_changed() {}

  /// Runs one method from x, as one attempt of the context's monitor.
  Stop attempt(Method method, int budget, const LinearProblem& problem, Vector& x, const Context& context);

 private:
  LinearContext linear_;
  NewtonSystem newton_{linear_};
};

}  // namespace perpend
