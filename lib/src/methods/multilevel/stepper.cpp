#include "methods/multilevel/stepper.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "base/pipeline.hpp"
#include "linear/krylov/recycling.hpp"
#include "methods/multilevel/row_excess.hpp"
#include "problem/box.hpp"

namespace perpend {
namespace {

constexpr int krylov_window = 5;

/// A stage of a pipeline that calls visit(row, place) for those of its rows that are in a sorted set.
template <class Visit>
auto stage_on(const Team& team, const Array<int>& set, Visit visit) {
  return [&team, &set, visit](int begin, int end) {
    const auto place_of = [&](int row) { return std::ranges::lower_bound(set, row) - set.begin(); };
    run_kernel(team.instruction_set(), [visit, members = set.data(), first = place_of(begin), last = place_of(end)] {
      for (Index k = first; k < last; ++k) visit(members[k], k);
    });
  };
}

}  // namespace

Stepper::Stepper(Hierarchy& hierarchy)
    : hierarchy_(&hierarchy), team_(hierarchy.team()), symmetric_(hierarchy.is_symmetric()), front_(hierarchy) {
  const int size = hierarchy.matrix(0).size();
  const int solved_size = hierarchy.matrix(hierarchy.eliminates(0) ? 1 : 0).size();
  krylov_ = symmetric_ ? make_conjugate_gradient(solved_size, team_)
                       : make_conjugate_residual(solved_size, krylov_window, team_);
  f_ = make_vector(size);
  previous_f_ = make_vector(size);
  previous_x_.resize(size);
  correction_.resize(solved_size);
  residual_.resize(solved_size);
  pressing_.resize(size);
}

template <bool after_step>
Stepper::Survey Stepper::survey(int begin, int end) {
  const LevelProblem problem = problem_;
  std::uint8_t* pressing = pressing_.data();
  const double* f = f_.data();
  for (int i = begin; i < end; ++i) {
    const double x = problem.x[i];
    const bool presses = after_step || !resumed_
                             ? presses_on_bound(x, f[i], problem.lower[i], problem.upper[i])
                             : pressing[i] != 0 && is_at_bound(x, problem.lower[i], problem.upper[i]);
    pressing[i] = static_cast<std::uint8_t>(presses);
  }
  Survey sums;
  in_pieces(begin, end, [&](auto part) {
    const auto x = part(problem.x);
    const auto diagonal = part(hierarchy_->matrix(problem.level).diagonal);
    sums.squared_residual +=
        natural_components(x, part(f_) / diagonal, part(problem.lower), part(problem.upper)).square().sum();
    if constexpr (after_step) {
      const auto moved = x - part(previous_x_);
      sums.energy += (moved * (part(f_) + part(previous_f_))).sum() / 2;
      sums.rounding += 4 * (moved * diagonal * x).abs().sum();
    }
  });
  return sums;
}

template <bool after_step>
Stepper::Survey Stepper::smooth(double length) {
  const LevelMatrix& matrix = hierarchy_->matrix(problem_.level);
  const ProjectedRows rows = projected_rows();
  const auto measure = [this](int begin, int end) { return survey<after_step>(begin, end); };
  const auto move = [=, from = previous_x_.data(), correction = correction_.data()](Index i, Index place) {
    if (after_step) rows.place(i, from[i] - (length * correction[place]));
  };
  if (hierarchy_->eliminates(problem_.level)) {
    // Relaxing the eliminated unknowns is also the back substitution of the correction.
    const Array<int>& fine = hierarchy_->transfer(problem_.level).eliminated;
    const Array<int>& coarse = hierarchy_->transfer(problem_.level).fine_of;
    const auto first_fine = stage_on(team_, fine, [rows](Index i, Index /*place*/) {
      rows.prefetch(i);
      rows.relax(i);
    });
    const auto first_coarse = stage_on(team_, coarse, [rows](Index i, Index /*place*/) { rows.relax(i); });
    const auto last_fine = stage_on(team_, fine, [rows](Index i, Index /*place*/) { rows.relax_and_evaluate(i); });
    const auto last_coarse = stage_on(team_, coarse, [rows](Index i, Index /*place*/) { rows.evaluate(i); });
    const auto run = [&](auto... stages) {
      return pipeline(team_, problem_.size(), matrix.order.reach(), measure, stage_on(team_, coarse, move), stages...,
                      last_fine, last_coarse);
    };
    // After a resumed step the error lies at the free boundary, which the front sees to.
    return resumed_ && symmetric_ ? run() : run(first_fine, first_coarse);
  }
  team_.for_each(problem_.size(), [move](int i) { move(i, i); });
  if (symmetric_ && !hierarchy_->is_system()) {
    // For diffusion the direction does not matter, and a second sweep saves no cycle.
    matrix.order.sweep<Direction::forward>(
        team_, [rows](Index i) { rows.relax_once(i); }, [rows](Index i) { rows.add_later_terms(i); });
  } else {
    matrix.order.sweep<Direction::forward>(team_, [rows](Index i) { rows.relax_forward(i); });
    matrix.order.sweep<Direction::backward>(
        team_, [rows](Index i) { rows.relax_backward(i); }, [rows](Index i) { rows.add_earlier_terms(i); });
  }
  return pipeline(team_, problem_.size(), 0, measure);
}

void Stepper::begin(const LevelProblem& problem) {
  problem_ = problem;
  resumed_ = false;
  start_from(smooth<false>(0));
}

void Stepper::resume(const LevelProblem& problem) {
  problem_ = problem;
  resumed_ = true;
  const ProjectedRows rows = projected_rows();
  start_from(pipeline(team_, problem_.size(), 0, [this, rows](int begin, int end) {
    for (Index i = begin; i < end; ++i) {
      rows.prefetch(i);
      rows.evaluate(i);
    }
    return survey<false>(begin, end);
  }));
}

double Stepper::forecast_excess() const {
  return row_excess(hierarchy_->matrix(problem_.level), problem_, f_.data(), pressing_, team_);
}

int Stepper::pose_system() {
  const int level = problem_.level;
  const auto load = [pressing = pressing_.data(), f = f_.data()](int i) { return pressing[i] != 0 ? 0 : f[i]; };
  double* residual = residual_.data();
  if (!hierarchy_->eliminates(level)) {
    team_.for_each(problem_.size(), [=](int i) { residual[i] = load(i); });
    return level;
  }
  if (resumed_) {
    hierarchy_->restrict_to_next(level, f_.data(), residual);
  } else {
    // Smoothing has left the eliminated unknowns no residual.
    const Array<int>& coarse = hierarchy_->transfer(level).fine_of;
    team_.for_each(static_cast<int>(coarse.size()),
                   [=, fine_of = coarse.data()](int c) { residual[c] = load(fine_of[c]); });
  }
  return level + 1;
}

void Stepper::correct(double reduction, int most_iterations, const std::function<bool()>& has_time,
                      StepReport& report) {
  const int level = pose_system();
  MultigridSystem cycles(*hierarchy_, level);
  std::optional<RecyclingSystem> recycling;
  if (level == 0 && symmetric_ && hierarchy_->is_system() && hierarchy_->depth() > 1) {
    recycling.emplace(cycles, slow_vectors_,
                      [this](ConstValues x, Values product) { hierarchy_->matrix(0).multiply(x, product, team_); });
  }
  PreconditionedSystem& system = recycling ? static_cast<PreconditionedSystem&>(*recycling) : cycles;
  const Values correction = Values(correction_).first(system.weights().size());
  const Values residual = Values(residual_).first(system.weights().size());
  std::ranges::fill(correction, 0);
  const double first = weighted_norm(team_, system.weights(), residual);
  krylov_->restart();
  while (report.iterations < most_iterations && report.reduction > reduction && has_time()) {
    const double norm = krylov_->iterate(system, correction, residual);
    if (std::isnan(norm)) break;
    report.reduction = norm / first;
    ++report.iterations;
  }
  if (recycling) recycling->harvest();
}

void Stepper::remember_point() {
  f_.swap(previous_f_);
  team_.for_ranges(problem_.size(), [this](int begin, int end) {
    std::copy(problem_.x.data() + begin, problem_.x.data() + end, previous_x_.data() + begin);
  });
}

Stepper::Survey Stepper::move(double length) { return smooth<true>(length); }

void Stepper::finish(bool settles_front) {
  resumed_ = false;
  if (settles_front) front_.settle(problem_.level, projected_rows(), pressing_);
}

}  // namespace perpend
