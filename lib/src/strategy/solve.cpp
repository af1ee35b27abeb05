#include <perpend/operator.hpp>
#include <perpend/solve.hpp>
#include <stdexcept>

#include "options/options.hpp"
#include "problem/nonlinear/jacobian_check.hpp"
#include "problem/validation.hpp"
#include "strategy/engine.hpp"
#include "strategy/quadratic.hpp"
#include "verdict/linear/criterion.hpp"
#include "verdict/linear/operator_criterion.hpp"
#include "verdict/nonlinear/criterion.hpp"

namespace perpend {
namespace {

LinearProblem validated(const Lcp& problem, const Team& team = Team()) {
  return {problem.M, problem.q, problem.lower, problem.upper, Storage::borrow, team};
}

VerticalProblem validated(const Vlcp& problem) {
  return {problem.N, problem.q, problem.block_sizes, problem.lower, Storage::borrow};
}

Result run_engine(const auto& problem, const Vector& x0, const Options& options, const Origin& origin) {
  return Engine().solve(problem, x0, options, origin);
}

Result run_engine(const QuadraticProgram& program, const Vector& x0, const Options& options, const Origin& origin) {
  Engine engine;
  return solve_program(engine, program, x0, {}, options, origin);
}

/// The time includes validation, and the release of the engine's memory.
template <class Validate>
std::shared_ptr<Result> solve_once(Validate validate, const Vector& x0, const Options& options) {
  const Origin origin;
  const auto problem = validate();
  validate_hints(options.hints, problem.size());
  auto result = std::make_shared<Result>(run_engine(problem, x0, options, origin));
  result->seconds = origin.seconds();
  return result;
}

}  // namespace

std::shared_ptr<Result> detail::solve(const Lcp& problem, const Vector& x0, const Options& options) {
  validate_options(options);
  return solve_once([&] { return validated(problem, Team(options.threads)); }, x0, options);
}

std::shared_ptr<Result> detail::solve(const Vlcp& problem, const Vector& x0, const Options& options) {
  return solve_once([&] { return validated(problem); }, x0, options);
}

std::shared_ptr<Result> detail::solve(const Mcp& problem, const McpCallbacks& callbacks, const Vector& x0,
                                      const Options& options) {
  return solve_once([&] { return NonlinearProblem(problem, callbacks, x0.size()); }, x0, options);
}

std::shared_ptr<Result> detail::solve(const Qp& problem, const Vector& x0, const Options& options) {
  return solve_once([&] { return QuadraticProgram(problem); }, x0, options);
}

std::shared_ptr<Result> detail::solve(const OperatorLcp& problem, const Product& product, const Vector& x0,
                                      const Options& options) {
  return solve_once([&] { return OperatorProblem(problem, product); }, x0, options);
}

Verdict detail::check(const OperatorLcp& problem, const Product& product, const Vector& x,
                      std::optional<double> tolerance) {
  const OperatorProblem model(problem, product);
  Verdict verdict = verdict_on(OperatorCriterion(model, tolerance), x);
  if (!verdict.solved && !model.defect().empty()) verdict.message = "Not a solution. " + model.defect();
  return verdict;
}

Verdict detail::check(const Qp& problem, const Vector& x, const Vector* multipliers, std::optional<double> tolerance) {
  return check_program(QuadraticProgram(problem), x, multipliers, tolerance);
}

Verdict check(const Lcp& problem, const Vector& x, std::optional<double> tolerance) {
  return verdict_on(LinearCriterion(validated(problem).structure(), tolerance), x);
}

Verdict check(const Vlcp& problem, const Vector& x, std::optional<double> tolerance) {
  return verdict_on(LinearCriterion(validated(problem).structure(), tolerance), x);
}

Verdict detail::check(const Mcp& problem, const McpCallbacks& callbacks, const Vector& x,
                      std::optional<double> tolerance) {
  const NonlinearProblem model(problem, callbacks, x.size());
  const NonlinearCriterion criterion(model, tolerance);
  Verdict verdict = verdict_on(criterion, x);
  if (!criterion.objection().empty()) {
    verdict.message = "Not a solution: the residual is small only because " + criterion.objection() + ".";
  }
  return verdict;
}

JacobianCheck detail::check_jacobian(const Mcp& problem, const McpCallbacks& callbacks, const Vector& x) {
  const NonlinearProblem model(problem, callbacks, x.size());
  if (!model.has_jacobian() && problem.sparsity.cols() == 0) {
    throw std::invalid_argument("neither jacobian nor sparsity is set, so there is nothing to check");
  }
  require_finite_vector("x", x, model.size());
  return compare_with_differences(model, model.box().start(x));
}

}  // namespace perpend
