#include "methods/multilevel/multilevel.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "methods/multilevel/schedule.hpp"
#include "methods/multilevel/setup.hpp"

namespace perpend {

class Multilevel::Run {
 public:
  Run(std::unique_ptr<MultilevelSetup>& setup, const LinearProblem& problem, Vector& x, const Context& context,
      Patience patience)
      : setup_(setup),
        problem_(problem),
        options_(context.options),
        linear_(context.linear),
        monitor_(context.monitor),
        x_(x),
        patience_(patience),
        is_cold_(problem.box().is_default_start(x)) {}

  Stop run() {
    if (!load(Coarsening::unless_compact)) return Stop::unsuitable;
    monitor_.prefer_steps();
    const bool resumes = std::exchange(setup_->holds_solution, false) && !is_cold_;
    if (resumes) {
      setup_->stepper.resume(level_);
    } else {
      setup_->stepper.begin(level_);
    }
    if (is_cold_) take_coarse_pass();
    StepReport step;
    // Resuming leaves the point as it was, and the monitor may know it already.
    for (bool going = resumes ? monitor_.begin(x_) : report(); going; going = report()) {
      if (hierarchy_pays(step)) {
        if (!renew()) return Stop::no_progress;
      } else if (modes_pay(step)) {
        if (!renew(Coarsening::with_modes)) return Stop::no_progress;
      } else if (has_stalled(step) || setup_->reuse.is_exhausted()) {
        // Only a hierarchy that was made for this matrix may give up.
        if (!setup_->reuse.is_inherited() || !renew()) return Stop::no_progress;
      } else if (factoring_pays(step)) {
        return Stop::slow;
      }
      if (schedule_.front_is_creeping(step, setup_->stepper.residual())) repeat_coarse_pass();
      step = setup_->stepper.step(goal(resumes && monitor_.iteration() == 0), linear_.has_time);
      has_stepped_ = true;
      setup_->reuse.record(step);
      linear_.operations += cycle_cost() * (step.iterations + 1);
    }
    setup_->holds_solution = monitor_.reason() == Stop::solved && monitor_.iteration() > 0;
    return monitor_.reason();
  }

 private:
  bool load(Coarsening coarsening) {
    setup_ = set_up(std::move(setup_), problem_, options_, coarsening);
    if (!setup_) return false;
    level_ = setup_->finest.load(problem_, x_, setup_->hierarchy.team());
    linear_.solve_cost = std::max(linear_.solve_cost, cycles_a_solve * cycle_cost());
    return true;
  }

  [[nodiscard]] double cycle_cost() const { return 16 * static_cast<double>(problem_.matrix().nonZeros()); }

  bool renew(Coarsening coarsening = Coarsening::always) {
    if (setup_->hierarchy.reproduces_modes()) coarsening = Coarsening::with_modes;
    if (monitor_.has_run_off()) x_ = monitor_.best_point();
    setup_.reset();
    if (!load(coarsening)) return false;
    if (coarsening == Coarsening::with_modes) setup_->has_modes = setup_->hierarchy.reproduces_modes();
    setup_->stepper.begin(level_);
    schedule_.restart();
    return true;
  }

  [[nodiscard]] StepGoal goal(bool predicts) const {
    return schedule_.goal(monitor_.latest().remaining(), predicts, options_.multilevel.krylov_iterations);
  }

  void take_coarse_pass() {
    setup_->coarse_pass.run(level_, options_.multilevel.coarse_steps, monitor_.iteration() > 0, linear_.has_time);
    schedule_.record_pass();
  }

  /// Coarse levels misjudge a stiff part that rests on a few points. Where there is an energy, it tells.
  void repeat_coarse_pass() {
    Stepper& stepper = setup_->stepper;
    const Eigen::Map<const Vector> x(level_.x.data(), level_.size());
    const Vector x_before = x;
    const Vector f_before = stepper.f();
    take_coarse_pass();
    if (!setup_->hierarchy.is_symmetric() || (x - x_before).dot(stepper.f() + f_before) <= 0) return;
    std::ranges::copy(x_before, level_.x.begin());
    stepper.begin(level_);
    schedule_.end_passes();
  }

  bool has_stalled(const StepReport& step) {
    return schedule_.has_stalled(step, monitor_.latest().error) || !std::isfinite(setup_->stepper.residual());
  }

  /// Whether, at the rate of this step, so many cycles would not end the solve.
  [[nodiscard]] bool needs_more_cycles(double cycles, const StepReport& step) const {
    return step.iterations > 0 &&
           std::pow(step.reduction, cycles / step.iterations) * monitor_.latest().remaining() > 1;
  }

  /// Whether smoothing alone, at its latest rate, would now cost more than building coarse levels and cycling on them.
  [[nodiscard]] bool hierarchy_pays(const StepReport& step) const {
    constexpr double price_in_sweeps = 70;
    return setup_->only_smooths && needs_more_cycles(price_in_sweeps, step);
  }

  /// Whether the cycles are as slow as bending makes them, although the body as a whole is not slender.
  [[nodiscard]] bool modes_pay(const StepReport& step) const {
    constexpr double price_in_cycles = 200;  // With rotations, a compact body's coarse levels are four times as large.
    return setup_->has_modes && !setup_->hierarchy.reproduces_modes() && !setup_->only_smooths &&
           needs_more_cycles(price_in_cycles, step);
  }

  /// Some 60 cycles, plus the dense work on a separator as large as the bandwidth.
  [[nodiscard]] double cycles_a_factorization() const {
    const LevelMatrix& matrix = setup_->hierarchy.matrix(0);
    return 60 + (0.06 * std::pow(matrix.order.reach(), 3) / (matrix.rows.entries() + 1.0));
  }

  /// With few contacts, or else with the active set found, a factorization or two would end the solve.
  bool factoring_pays(const StepReport& step) {
    if (patience_ == Patience::to_the_end) return false;
    if (patience_ == Patience::until_slow) return needs_more_cycles(cycles_a_factorization(), step);
    if (monitor_.iteration() == 0) first_error_ = monitor_.latest().error;
    // Slow cycles can leave a wrong active set alone for a step, but hardly while the residual falls so far.
    const bool settled = step.changes == 0 && monitor_.latest().error < 1e-3 * first_error_;
    if (!settled || step.iterations < options_.multilevel.krylov_iterations) return false;
    return needs_more_cycles(2 * cycles_a_factorization(), step);
  }

  bool report() {
    Stepper& stepper = setup_->stepper;
    const auto forecast = options_.tolerance || !has_stepped_ ? std::nullopt : std::optional(stepper.forecast_excess());
    if (setup_->finest.is_in_place()) return monitor_.keep_going(x_, stepper.f(), forecast);
    if (f_.size() == 0) f_ = make_vector(x_.size());
    setup_->finest.store(x_, setup_->hierarchy.team());
    setup_->finest.store_values(stepper.f(), values_of(f_), setup_->hierarchy.team());
    return monitor_.keep_going(x_, f_, forecast);
  }

  static constexpr int cycles_a_solve = 25;

  std::unique_ptr<MultilevelSetup>& setup_;
  const LinearProblem& problem_;
  const Options& options_;
  LinearContext& linear_;
  Monitor& monitor_;
  Vector& x_;
  Patience patience_;
  bool is_cold_;
  bool has_stepped_ = false;
  LevelProblem level_;
  Vector f_;  ///< In the problem's numbering, where that is not the level's.
  double first_error_ = 0;
  Schedule schedule_;
};

Multilevel::Multilevel() = default;
Multilevel::~Multilevel() = default;

void Multilevel::forget() { setup_.reset(); }

std::string Multilevel::describe() const {
  if (!setup_) return {};
  const std::string nodes = ", " + std::to_string(setup_->fields) + " unknowns a node from the hints";
  return (setup_->has_hinted_nodes ? nodes : "") + (setup_->hierarchy.reproduces_modes() ? ", near-null space" : "");
}

void Multilevel::matrix_changed() {
  if (setup_) setup_->matrix_changed = true;
}

Stop Multilevel::run(const LinearProblem& problem, Vector& x, const Context& context, Patience patience) {
  const LinearSolver solver = context.options.linear_solver;
  if (solver != LinearSolver::automatic && solver != LinearSolver::iterative) {
    throw std::invalid_argument("linear_solver is " + std::string(to_string(solver)) +
                                ", but the method multilevel factors nothing; use auto or iterative");
  }
  return Run(setup_, problem, x, context, patience).run();
}

}  // namespace perpend
