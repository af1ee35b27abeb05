#include "stepper.hpp"

#include <algorithm>
#include <cmath>

#include "base/pointwise.hpp"

namespace perpend::petsc {

Stepper::Stepper(Hierarchy& hierarchy) : hierarchy_(&hierarchy), lcps_(hierarchy.depth()) {
  int largest = 0;  // A rank may have more of a coarse level than of the finest.
  for (int level = 0; level < hierarchy.depth(); ++level) {
    const Numbering& numbering = hierarchy.matrix(level).numbering();
    lcps_[level] = {.q = make_array(numbering.extent()),
                    .lower = Array<double>(numbering.own()),
                    .upper = Array<double>(numbering.own()),
                    .x = make_array(numbering.extent())};
    largest = std::max(largest, numbering.own());
  }
  for (Array<double>* array : {&f_, &previous_f_, &previous_x_, &rhs_, &correction_}) *array = make_array(largest);
  pressing_.resize(largest);
}

// Between the passes f holds the half of each row's sum that the next pass would find unchanged.
void Stepper::smooth() {
  const RankMatrix& matrix = hierarchy_->matrix(level_);
  LevelLcp& lcp = lcps_[level_];
  const LevelView a = matrix.view();
  const double* q = lcp.q.data();
  double* x = lcp.x.data();
  double* f = f_.data();
  const auto relax = [=, lower = lcp.lower.data(), upper = lcp.upper.data()](Index i, double older, double newer) {
    x[i] = clip(x[i] - (a.inverse[i] * ((q[i] + (a.diagonal[i] * x[i]) + older) + newer)), lower[i], upper[i]);
  };
  matrix.halo.fetch(lcp.x);
  matrix.order.sweep<Direction::forward>(Team(), [=](Index i) {
    a.rows.prefetch(i);
    f[i] = a.earlier_dot(i, x);
    relax(i, a.later_dot(i, x), f[i]);
  });
  matrix.halo.fetch(lcp.x);
  matrix.order.sweep<Direction::backward>(
      Team(),
      [=](Index i) {
        a.rows.prefetch<-1>(i);
        const double earlier = std::exchange(f[i], a.later_dot(i, x));
        relax(i, earlier, f[i]);
      },
      [=](Index i) { f[i] += q[i] + (a.diagonal[i] * x[i]) + a.earlier_dot(i, x); });
  matrix.halo.fetch(lcp.x);
  for (const int i : matrix.border) f[i] = q[i] + a.row_dot(i, x);
}

Stepper::Survey Stepper::survey(bool after_step) const {
  const RankMatrix& matrix = hierarchy_->matrix(level_);
  const LevelLcp& lcp = lcps_[level_];
  Survey own;
  for (int i = 0; i < matrix.size(); ++i) {
    const double error = natural_component(lcp.x[i], matrix.weight[i] * f_[i], lcp.lower[i], lcp.upper[i]);
    own.squared_residual += error * error;
    if (!after_step) continue;
    const double moved = lcp.x[i] - previous_x_[i];
    own.energy += moved * (f_[i] + previous_f_[i]) / 2;
    own.rounding += 4 * std::abs(moved * matrix.diagonal[i] * lcp.x[i]);
  }
  const auto [energy, rounding, squared_residual] =
      over_ranks(matrix.numbering().comm(), std::array{own.energy, own.rounding, own.squared_residual});
  return {energy, rounding, squared_residual};
}

void Stepper::begin(int level) {
  level_ = level;
  smooth();
  start_from(survey(false));
}

std::int64_t Stepper::truncate() {
  const LevelLcp& lcp = lcps_[level_];
  for (int i = 0; i < std::ssize(lcp.lower); ++i)
    pressing_[i] = static_cast<std::uint8_t>(presses_on_bound(lcp.x[i], f_[i], lcp.lower[i], lcp.upper[i]));
  return hierarchy_->truncate(level_, pressing_);
}

// The ranks' clocks differ, so they cannot stop on time; and a SNES has no limit on it.
void Stepper::correct(double reduction, int most_iterations, const std::function<bool()>& /*has_time*/,
                      StepReport& report) {
  for (int i = 0; i < hierarchy_->matrix(level_).size(); ++i) rhs_[i] = hierarchy_->is_idle(level_, i) ? 0 : f_[i];
  if (!krylov_ || !krylov_->serves(level_)) krylov_.emplace(*hierarchy_, level_, rhs_.data(), correction_.data());
  krylov_->solve(reduction, most_iterations, report);
}

void Stepper::remember_point() {
  f_.swap(previous_f_);
  std::copy_n(lcps_[level_].x.begin(), hierarchy_->matrix(level_).size(), previous_x_.begin());
}

Stepper::Survey Stepper::move(double length) {
  LevelLcp& lcp = lcps_[level_];
  for (int i = 0; i < std::ssize(lcp.lower); ++i) {
    // After a breakdown the correction need not be finite.
    lcp.x[i] =
        length == 0 ? previous_x_[i] : clip(previous_x_[i] - (length * correction_[i]), lcp.lower[i], lcp.upper[i]);
  }
  smooth();
  return survey(true);
}

// The library settles its front by dozens of short sweeps, each of which would here need an exchange.
void Stepper::finish(bool /*settles_front*/) {}

}  // namespace perpend::petsc
