#include "strategy/engine.hpp"

#include <type_traits>
#include <utility>

#include "options/options.hpp"
#include "problem/rescaled.hpp"
#include "strategy/friction/plan.hpp"
#include "strategy/methods.hpp"
#include "verdict/friction/criterion.hpp"
#include "verdict/linear/criterion.hpp"
#include "verdict/linear/operator_criterion.hpp"
#include "verdict/linear/rescaled_criterion.hpp"
#include "verdict/nonlinear/criterion.hpp"

namespace perpend {
namespace {

/// Runs the stages in turn. With `until_units_matter` it stops before the first that needs like units, and returns
/// those that are left.
template <class Problem>
Plan<Problem> run_stages(Plan<Problem> plan, const Problem& problem, const StageContext& context,
                         bool until_units_matter = false) {
  Monitor& monitor = context.monitor;
  Vector last;  // Empty until a stage has run.
  for (; !plan.empty() && !(until_units_matter && plan.front().needs_like_units); plan = plan.subspan(1)) {
    const Stage<Problem>& stage = plan.front();
    for (int round = 0; round < stage.repeats && monitor.can_attempt(); ++round) {
      if (stage.applies != nullptr && !stage.applies(problem, context)) break;
      Vector x;
      if (stage.from == From::last) x.swap(last);
      if (stage.from == From::last_on_trial) x = last;
      if (x.size() == 0) copy_vector(stage.from == From::best ? monitor.best_point() : context.start, x);
      monitor.attempt(stage.method, stage.variant, stage.budget, [&] { return stage.run(problem, x, context); });
      if (monitor.finished() || stage.from == From::last_on_trial) continue;
      if (monitor.has_run_off() || !x.allFinite()) x = monitor.best_point();
      problem.box().clip(x);
      last.swap(x);
    }
  }
  return plan;
}

/// Runs the plan on the equilibrated problem, unless that hardly differs from the given one.
template <class Problem>
void run_equilibrated(Plan<Problem> plan, const Problem& problem, const Criterion& criterion,
                      const StageContext& context) {
  Monitor& monitor = context.monitor;
  if (!monitor.can_attempt()) return;
  const Vector units = likely_sizes(problem.structure());
  const auto rescaled = units.maxCoeff() > 100 * units.minCoeff() ? in_units(problem, units) : nullptr;
  if (!rescaled) return;
  const Vector start = rescaled->box().start(context.start.cwiseQuotient(units).cwiseMin(1e300).cwiseMax(-1e300));
  RescaledCriterion rescaled_criterion(criterion, rescaled->structure(), units, context.options.tolerance.has_value());
  rescaled_criterion.start_from(start);
  const auto change_units = [&](const Criterion& next, const Vector& factors) {
    monitor.change_units(next, factors);
    context.multilevel.forget();
    context.policy_iteration.forget();
    context.contact.forget_form();
    context.control.forget();
    context.interior_point.matrix_changed();
  };
  change_units(rescaled_criterion, units.cwiseInverse());
  run_stages(plan, *rescaled,
             {context, context.subsolver, context.multilevel, context.policy_iteration, context.contact,
              context.control, context.interior_point, start, true});
  change_units(criterion, units);
}

/// The caller's units are tried first unless they are plainly mixed, since they are usually the best for the task.
template <class Problem>
void run_plan(Plan<Problem> plan, const Problem& problem, const Criterion& criterion, const StageContext& context) {
  const Plan<Problem> rest = run_stages(plan, problem, context, true);
  if (rest.empty() || !context.monitor.can_attempt()) return;
  const bool mixed = problem.structure().has_mixed_units();
  const int attempts = context.monitor.attempt_count();
  if (mixed) run_equilibrated(plan, problem, criterion, context);
  const bool is_auto = context.options.method == Method::automatic;
  if (is_auto || context.monitor.attempt_count() == attempts) run_stages(rest, problem, context);
  if (is_auto && !mixed) run_equilibrated(plan, problem, criterion, context);
}

}  // namespace

class Engine::Nested final : public Subsolver {
 public:
  Nested(Engine& outer, const Options& options, Monitor& monitor)
      : outer_(outer), options_(options), monitor_(monitor) {}

  Result solve(const LinearProblem& problem, const Vector& start, const Subgoal& goal) override {
    Options options = options_;
    options.method = goal.method;
    options.tolerance = goal.tolerance;
    options.linear_solver = goal.linear_solver.value_or(options_.linear_solver);
    if (goal.hints != nullptr) options.hints = *goal.hints;
    options.max_iterations.reset();
    options.time_limit.reset();
    options.callback = nullptr;
    if (!outer_.inner_) outer_.inner_ = std::make_unique<Engine>();
    Engine& inner = *outer_.inner_;
    Result result = inner.solve(problem, start, options, {.outer = &monitor_, .budget = goal.budget});
    outer_.linear_.take_counts(inner.linear_);
    outer_.inner_structure_ = result.structure;
    return result;
  }

  void matrix_changed() override {
    if (outer_.inner_) outer_.inner_->matrix_changed();
  }

 private:
  Engine& outer_;
  const Options& options_;
  Monitor& monitor_;
};

void Engine::matrix_changed() {
  multilevel_.matrix_changed();
  interior_point_.matrix_changed();
  policy_iteration_.forget();
  control_.forget();
}

template <class Problem>
Result Engine::run(const Problem& problem, const Criterion& criterion, Plan<Problem> plan, const Vector& start,
                   const Options& options, const Origin& origin, Screening screened_start) {
  constexpr bool is_plain = std::is_same_v<Problem, LinearProblem>;
  const Stage<Problem> named = named_stage(problem, options);
  if (options.method != Method::automatic) plan = {&named, 1};
  contact_.forget_form();
  linear_.restart_counts(options.linear_solver);
  Monitor monitor(criterion, options, linear_, origin);
  linear_.has_time = [&monitor] { return is_plain ? monitor.has_time() : monitor.poll(); };
  if (!monitor.offer_start(start, std::move(screened_start)) && criterion.is_trivial())
    monitor.offer(problem.box().start({}));
  Nested subsolver(*this, options, monitor);
  const StageContext context{{options, monitor, linear_, newton_},
                             subsolver,
                             multilevel_,
                             policy_iteration_,
                             contact_,
                             control_,
                             interior_point_,
                             start};
  if constexpr (is_plain || std::is_same_v<Problem, VerticalProblem>) {
    run_plan(plan, problem, criterion, context);
  } else {
    run_stages(plan, problem, context);  // There is no matrix to equilibrate.
  }
  Result result = monitor.take_result();
  if constexpr (is_plain) {
    result.structure = problem.structure().describe() + multilevel_.describe() + control_.describe();
  } else if (!inner_structure_.empty()) {
    result.structure = "in the last LCP, " + std::exchange(inner_structure_, {});
  }
  return result;
}

Result Engine::solve(const LinearProblem& problem, const Vector& x0, const Options& options, const Origin& origin) {
  validate_options(options);
  const Vector start = problem.box().start(x0);
  LinearCriterion criterion(problem.structure(), options.tolerance, Team(options.threads));
  return run(problem, criterion, linear_plan(), start, options, origin, criterion.start_from(start));
}

Result Engine::solve(const VerticalProblem& problem, const Vector& x0, const Options& options, const Origin& origin) {
  validate_options(options);
  require_coverage(options.method, ProblemClass::vertical);
  if (problem.blocks().is_plain() && options.method != Method::entropy) {
    const LinearProblem plain(problem.matrix(), problem.q(), problem.box().lower, {}, Storage::borrow);
    return solve(plain, x0, options, origin);
  }
  const Vector start = problem.box().start(x0);
  LinearCriterion criterion(problem.structure(), options.tolerance);
  return run(problem, criterion, vertical_plan(), start, options, origin, criterion.start_from(start));
}

Result Engine::solve(const NonlinearProblem& problem, const Vector& x0, const Options& options, const Origin& origin) {
  validate_options(options);
  require_coverage(options.method, ProblemClass::nonlinear);
  Vector start = problem.box().start(x0);
  if (options.method == Method::automatic) start = defined_start(problem, start);
  const NonlinearCriterion criterion(problem, options.tolerance);
  const NonlinearProblem::Timed timed(problem, [this] { return linear_.has_time(); });
  Result result = run<Model>(problem, criterion, nonlinear_plan(), start, options, origin);
  if (!result.solved() && !criterion.objection().empty()) {
    result.message += " At one point the residual was small only because " + criterion.objection() + ".";
  }
  return result;
}

Result Engine::solve(const OperatorProblem& problem, const Vector& x0, const Options& options, const Origin& origin) {
  validate_options(options);
  require_coverage(options.method, ProblemClass::operator_lcp);
  const Vector start = problem.box().start(x0);
  problem.restart();
  const OperatorCriterion criterion(problem, options.tolerance);
  const Stage<OperatorProblem> only = named_stage(problem, options);
  Result result = run<OperatorProblem>(problem, criterion, {&only, 1}, start, options, origin);
  result.products = problem.products();
  const bool gave_up = result.status == Status::stalled || result.status == Status::evaluation_error;
  if (gave_up && !problem.defect().empty()) result.message = problem.defect();
  return result;
}

Result Engine::solve(FrictionModel& model, const Vector& r0, const Options& options, const Origin& origin) {
  validate_options(options);
  require_coverage(options.method, ProblemClass::friction);
  const Vector start = model.box().start(r0);
  const int factorizations = model.prepare(options);
  const FrictionCriterion criterion(model.problem(), options.tolerance);
  Result result = run<FrictionModel>(model, criterion, friction_plan(), start, options, origin);
  criterion.complete(result);
  result.factorizations += factorizations;
  result.structure = model.describe();
  result.seconds = origin.seconds();
  return result;
}

}  // namespace perpend
