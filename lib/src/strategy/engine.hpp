#pragma once

#include <memory>
#include <perpend/options.hpp>
#include <perpend/result.hpp>
#include <string>

#include "problem/nonlinear/problem.hpp"
#include "problem/operator_problem.hpp"
#include "strategy/plan.hpp"

namespace perpend {

class FrictionModel;

/// Solves problems of every class, and keeps between solves the factors, the hierarchy and the policy.
class Engine {
 public:
  Engine() = default;
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;
  ~Engine() = default;

  /// An empty x0 means 0.
  Result solve(const LinearProblem& problem, const Vector& x0, const Options& options, const Origin& origin = {});
  Result solve(const VerticalProblem& problem, const Vector& x0, const Options& options, const Origin& origin = {});
  Result solve(const NonlinearProblem& problem, const Vector& x0, const Options& options, const Origin& origin = {});
  Result solve(const OperatorProblem& problem, const Vector& x0, const Options& options, const Origin& origin = {});
  Result solve(FrictionModel& model, const Vector& r0, const Options& options, const Origin& origin = {});

  /// Call before a solve whose matrix differs from the last one's, in values or in pattern.
  void matrix_changed();

  /// The factors that the last solve left, for use outside a solve.
  NewtonSystem& last_step() {
    linear_.has_time = [] { return true; };
    return newton_;
  }

 private:
  class Nested;

  template <class Problem>
  Result run(const Problem& problem, const Criterion& criterion, Plan<Problem> plan, const Vector& start,
             const Options& options, const Origin& origin, Screening screened_start = {});

  LinearContext linear_;
  NewtonSystem newton_{linear_};
  Multilevel multilevel_;
  PolicyIteration policy_iteration_;
  Contact contact_;
  OptimalControl control_;
  InteriorPoint interior_point_;
  std::unique_ptr<Engine> inner_;  ///< For nested solves. Made on first use.
  std::string inner_structure_;    ///< Of the last nested problem.
};

}  // namespace perpend
