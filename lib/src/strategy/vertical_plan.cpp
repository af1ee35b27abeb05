// What `auto` does with a vertical LCP. docs/vertical.md gives the same table in words.
#include <array>
#include <cmath>

#include "methods/papers/entropy/entropy.hpp"
#include "outer/equivalent_lcp.hpp"
#include "strategy/methods.hpp"
#include "verdict/linear/criterion.hpp"

namespace perpend {
namespace {

/// If only a tolerance below the rounding error is missed, no other method can do better.
bool misses_more_than_rounding(const VerticalProblem& problem, const StageContext& context) {
  Vector f;
  return !context.options.tolerance ||
         !judge(LinearCriterion(problem.structure(), std::nullopt), context.monitor.best_point(), f).solved;
}

bool suits_equivalent_lcp(const VerticalProblem& problem, const StageContext& context) {
  return misses_more_than_rounding(problem, context) && equivalent_lcp_stays_sparse(problem);
}

/// A stage that came close, but not to the caller's tolerance, has probably found the right policy.
bool another_method_did_better(const VerticalProblem& /*problem*/, const StageContext& context) {
  return context.monitor.best_method() != Method::active_set;
}

/// Starts from a far smoother problem than the paper's mu0 gives, since one that is nearly unsmoothed has just failed.
Stop smoothest_entropy_stage(const VerticalProblem& problem, Vector& x, const StageContext& context) {
  const AffineMap scaled = problem.map().with_unit_rows();
  x = problem.box().start({});
  Vector s;
  scaled.apply(x, s);
  const double distance = problem.box().natural_residual(x, problem.blocks().least(s));
  const Frame frame(context.monitor);
  const EntropyProblem smoothest{scaled, problem.blocks(), problem.box().lower, frame, 1e3 * distance};
  return std::isnormal(smoothest.unit) ? run_entropy(smoothest, x, context) : Stop::unsuitable;
}

Stop equivalent_lcp_stage(const VerticalProblem& problem, Vector& x, const StageContext& context) {
  context.policy_iteration.forget();
  return run_equivalent_lcp(problem, x, context.monitor, context.subsolver);
}

constexpr auto vertical_stages = std::to_array<Stage<VerticalProblem>>({
    {.method = Method::active_set,
     .run = policy_iteration_stage,
     .budget = {.iterations = 10'000},
     .from = From::start,
     .needs_like_units = true},
    {Method::entropy, smoothest_entropy_stage, {.iterations = 200}, From::start, misses_more_than_rounding},
    {Method::automatic, equivalent_lcp_stage, {.iterations = 1}, From::best, suits_equivalent_lcp},
    {Method::active_set, policy_iteration_stage, {.iterations = 10}, From::best, another_method_did_better},
});

}  // namespace

Stop policy_iteration_stage(const VerticalProblem& problem, Vector& x, const StageContext& context) {
  return context.policy_iteration.run(problem, x, context, context.subsolver);
}

Plan<VerticalProblem> vertical_plan() { return vertical_stages; }

}  // namespace perpend
