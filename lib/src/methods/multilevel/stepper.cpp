#include "methods/multilevel/stepper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/numbers.hpp"
#include "core/line_search.hpp"
#include "core/pointwise.hpp"

namespace perpend {
namespace {

constexpr int krylov_window = 5;
constexpr double shortest_length = 1.0 / 256;
/// Without an energy, the residual judges a step. It rises for a while when a free boundary moves, so the limit is
/// loose, but it tightens with every step.
constexpr double first_allowance = 1e4;
constexpr double allowance_decay = 0.7;

}  // namespace

Stepper::Stepper(Hierarchy& hierarchy, bool symmetric)
    : hierarchy_(&hierarchy), team_(hierarchy.team()), symmetric_(symmetric) {
  const int size = hierarchy.matrix(0).size();
  krylov_ = symmetric ? make_conjugate_gradient(size, team_) : make_conjugate_residual(size, krylov_window, team_);
  f_ = make_vector(size);
  previous_f_ = make_vector(size);
  for (Array<double>* array : {&previous_x_, &correction_, &residual_}) array->resize(size);
  dropped_.resize(size);
}

void Stepper::smooth() {
  const LevelMatrix& matrix = hierarchy_->matrix(problem_.level);
  const LevelProblem problem = problem_;
  double* x = problem.x.data();
  const Rows<double>& rows = matrix.rows;
  // The reciprocal keeps the division off the chain of dependence from one row to the next.
  const auto project = [problem, &matrix, x](int i, double remainder) {
    x[i] = clip(remainder * (1 / matrix.diagonal[i]), problem.lower[i], problem.upper[i]);
  };
  const auto relax = [problem, &rows, x, project](int i) {
    project(i, rows.remainder(-problem.q[i], rows.start[i], rows.start[i + 1], x));
  };
  const Transfer& transfer = hierarchy_->transfer(problem.level);
  if (!transfer.eliminated.empty()) {
    // Within either set no row waits for another.
    for (const Array<int>* set : {&transfer.eliminated, &transfer.fine_of, &transfer.eliminated}) {
      team_.for_each(static_cast<int>(set->size()), [members = set->data(), relax](int k) { relax(members[k]); });
    }
    return;
  }
  matrix.order.sweep<Direction::forward>(team_, [problem, &matrix, &rows, x, project](int i) {
    project(i, rows.remainder(-problem.q[i] - matrix.later_dot(i, x), rows.start[i], matrix.middle[i], x));
  });
  matrix.order.sweep<Direction::backward>(team_, relax);
}

template <bool after_step>
Stepper::Change Stepper::evaluate() {
  const LevelMatrix& matrix = hierarchy_->matrix(problem_.level);
  const LevelProblem problem = problem_;
  return team_.sum(problem.size(), [this, &matrix, problem](int i) {
    const double x = problem.x[i];
    const double f = f_[i] = matrix.row_dot(i, problem.x.data()) + problem.q[i];
    const double error = natural_component(x, f / matrix.diagonal[i], problem.lower[i], problem.upper[i]);
    if constexpr (!after_step) return Change{.squared_residual = error * error};
    const double moved = x - previous_x_[i];
    return Change{.energy = moved * (f + previous_f_[i]) / 2,
                  .rounding = std::abs(moved) * 4 * matrix.diagonal[i] * std::abs(x),
                  .squared_residual = error * error};
  });
}

void Stepper::begin(const LevelProblem& problem) {
  problem_ = problem;
  resumed_ = false;
  smooth();
  measure_start();
}

void Stepper::resume(const LevelProblem& problem) {
  problem_ = problem;
  resumed_ = true;
  measure_start();
}

void Stepper::measure_start() {
  squared_residual_ = evaluate<false>().squared_residual;
  allowed_squared_residual_ = first_allowance * squared_residual_;
}

int Stepper::truncate() {
  const LevelProblem problem = problem_;
  team_.for_each(problem.size(), [this, problem, resumed = std::exchange(resumed_, false)](int i) {
    const double x = previous_x_[i] = problem.x[i];
    const double f = f_[i];
    const bool presses = resumed ? dropped_[i] != 0 && is_at_bound(x, problem.lower[i], problem.upper[i])
                                 : presses_on_bound(x, f, problem.lower[i], problem.upper[i]);
    dropped_[i] = static_cast<std::uint8_t>(presses);
    residual_[i] = presses ? 0 : -f;
    correction_[i] = 0;
  });
  return hierarchy_->truncate(problem.level, dropped_);
}

void Stepper::correct(double reduction, int most_iterations, const std::function<bool()>& has_time,
                      StepReport& report) {
  MultigridSystem system(*hierarchy_, problem_.level);
  const Values correction(correction_.data(), problem_.x.size());
  const Values residual(residual_.data(), problem_.x.size());
  const double first = this->residual();
  krylov_->restart();
  while (report.iterations < most_iterations && report.reduction > reduction && has_time()) {
    const double norm = krylov_->iterate(system, correction, residual);
    if (std::isnan(norm)) break;
    report.reduction = norm / first;
    ++report.iterations;
  }
}

bool Stepper::try_length(double length) {
  const LevelProblem problem = problem_;
  team_.for_each(problem.size(), [this, problem, length](int i) {
    problem.x[i] = clip(previous_x_[i] + (length * correction_[i]), problem.lower[i], problem.upper[i]);
  });
  smooth();
  const Change change = evaluate<true>();
  squared_residual_ = change.squared_residual;
  return symmetric_ ? change.energy <= epsilon * change.rounding : squared_residual_ <= allowed_squared_residual_;
}

StepReport Stepper::step(const StepGoal& goal, const std::function<bool()>& has_time) {
  StepReport report{.changes = truncate()};
  if (report.changes == 0 && goal.settled_reduction >= 1) return report;
  correct(report.changes == 0 ? goal.settled_reduction : goal.reduction, goal.most_iterations, has_time, report);
  f_.swap(previous_f_);
  allowed_squared_residual_ = std::max(allowance_decay * allowed_squared_residual_, squared_residual_);
  report.length = backtrack(0.5, shortest_length, [this](double length) { return try_length(length); });
  if (report.length == 0) try_length(0);
  return report;
}

}  // namespace perpend
