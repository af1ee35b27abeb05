#include "methods/multilevel/multilevel.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "methods/multilevel/coarse_pass.hpp"
#include "methods/multilevel/finest_level.hpp"

namespace perpend {

namespace {

/// On a solid only a few cells across, Gauss-Seidel alone converges sooner than a hierarchy is built. In a numbering
/// that keeps neighbours close, the bandwidth is the size of a layer of nodes.
bool needs_hierarchy(const FinestLevel::Operator& matrix) {
  const double layer = std::max(1.0, static_cast<double>(matrix.bandwidth) / matrix.fields);
  const double layers = matrix.matrix.size() / (layer * matrix.fields);
  const bool solid = layer >= layers * layers / 2;
  return !solid || std::max(layers, std::sqrt(layer)) > (matrix.fields == 1 ? 22 : 6);
}

}  // namespace

struct Multilevel::Setup {
  Setup(FinestLevel level, FinestLevel::Operator matrix, int most_levels, const Options& options)
      : parameters(options.multilevel),
        finest(std::move(level)),
        hierarchy(std::move(matrix.matrix),
                  {.symmetric = matrix.symmetric,
                   .strength = parameters.strength,
                   .interpolation_points = parameters.interpolation_points,
                   .fields = matrix.fields,
                   .most_levels = most_levels},
                  Team(options.threads)),
        stepper(hierarchy, matrix.symmetric),
        coarse_pass(hierarchy, stepper) {}

  [[nodiscard]] bool serves(const LinearProblem& problem, const Options& options) const {
    return parameters.strength == options.multilevel.strength &&
           parameters.interpolation_points == options.multilevel.interpolation_points &&
           hierarchy.team().threads() == options.threads && finest.holds_for(problem.box());
  }

  MultilevelParameters parameters;
  FinestLevel finest;
  Hierarchy hierarchy;
  Stepper stepper;
  CoarsePass coarse_pass;
  bool holds_solution = false;  ///< Whether the last run ended solved, with its active set still dropped.
};

class Multilevel::Run {
 public:
  Run(Setup& setup, const LinearProblem& problem, Vector& x, const Context& context)
      : setup_(setup),
        parameters_(context.options.multilevel),
        has_time_(context.linear.has_time),
        monitor_(context.monitor),
        x_(x),
        is_cold_(problem.box().is_default_start(x)),
        level_(setup.finest.load(problem, x, setup.hierarchy.team())) {}

  Stop run() {
    const bool resumes = std::exchange(setup_.holds_solution, false) && !is_cold_;
    if (resumes) {
      setup_.stepper.resume(level_);
    } else {
      setup_.stepper.begin(level_);
    }
    if (is_cold_) take_coarse_pass();
    StepReport step;
    while (report()) {
      if (has_stalled(step)) return Stop::no_progress;
      if (front_is_creeping(step)) take_coarse_pass();
      step = setup_.stepper.step(goal(resumes && monitor_.iteration() == 0), has_time_);
    }
    setup_.holds_solution = monitor_.reason() == Stop::solved && monitor_.iteration() > 0;
    return monitor_.reason();
  }

 private:
  [[nodiscard]] StepGoal goal(bool predicts) const {
    const double needed = std::clamp(0.2 / monitor_.latest().excess, 1e-12, 0.2);
    const double reduction = std::max(needed, predicts ? predictor_reduction : unsettled_reduction);
    return {.reduction = reduction,
            .settled_reduction = predicts ? reduction : needed,
            .most_iterations = parameters_.krylov_iterations};
  }

  void take_coarse_pass() {
    setup_.coarse_pass.run(level_, parameters_.coarse_steps, monitor_.iteration() > 0, has_time_);
    ++passes_;
    steps_since_pass_ = 0;
    milestone_ = infinity;  // A pass may raise the residual while it brings the free boundary nearer.
  }

  /// Near the solution the number of unknowns that change sides falls quickly. If it does not, the free boundary has
  /// far to go: the start was poor, or has features that the first pass could not yet see.
  bool front_is_creeping(const StepReport& step) {
    const int before = std::exchange(last_changes_, step.changes);
    return steps_since_pass_++ >= 3 && passes_ < most_passes && step.changes >= 2 && 2 * step.changes > before;
  }

  /// A step that fails to halve the error is forgiven for a while if it moved the free boundary, but not for long if
  /// its cycles did not contract or there was nothing left to move.
  bool has_stalled(const StepReport& step) {
    const double excess = monitor_.latest().excess;
    if (!std::isfinite(setup_.stepper.residual())) return true;
    if (excess < milestone_ / 2) {
      milestone_ = excess;
      idleness_ = 0;
    } else {
      idleness_ += step.changes > 0 && step.reduction < 0.5 && step.length > 0 ? 1 : 8;
    }
    return idleness_ >= most_idleness;
  }

  bool report() {
    if (setup_.finest.is_in_place()) return monitor_.keep_going(x_, setup_.stepper.f());
    setup_.finest.store(x_, setup_.hierarchy.team());
    return monitor_.keep_going(x_);
  }

  static constexpr double unsettled_reduction = 0.03;
  static constexpr double predictor_reduction = 1e-3;
  static constexpr int most_passes = 4;
  static constexpr int most_idleness = 32;

  Setup& setup_;
  const MultilevelParameters& parameters_;
  const std::function<bool()>& has_time_;
  Monitor& monitor_;
  Vector& x_;
  bool is_cold_;
  LevelProblem level_;
  int passes_ = 0;
  int steps_since_pass_ = 0;
  int last_changes_ = 0;
  int idleness_ = 0;
  double milestone_ = infinity;
};

Multilevel::Multilevel() = default;
Multilevel::~Multilevel() = default;

void Multilevel::forget() { setup_.reset(); }

bool Multilevel::prepare(const LinearProblem& problem, const Options& options) {
  if (setup_ && setup_->serves(problem, options)) return true;
  setup_.reset();
  try {
    FinestLevel finest;
    auto matrix = finest.analyse(problem, Team(options.threads));
    if (!matrix) return false;
    const int most_levels = needs_hierarchy(*matrix) ? MultigridSettings().most_levels : 1;
    setup_ = std::make_unique<Setup>(std::move(finest), std::move(*matrix), most_levels, options);
  } catch (const std::bad_alloc&) {
    throw OutOfMemory("the multigrid hierarchy does not fit in memory");
  }
  return true;
}

Stop Multilevel::run(const LinearProblem& problem, Vector& x, const Context& context) {
  const LinearSolver solver = context.options.linear_solver;
  if (solver != LinearSolver::automatic && solver != LinearSolver::iterative) {
    throw std::invalid_argument("linear_solver is " + std::string(to_string(solver)) +
                                ", but the method multilevel factors nothing; use auto or iterative");
  }
  if (!prepare(problem, context.options)) return Stop::unsuitable;
  return Run(*setup_, problem, x, context).run();
}

}  // namespace perpend
