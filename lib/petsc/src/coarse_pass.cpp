#include "coarse_pass.hpp"

#include <algorithm>

#include "base/pointwise.hpp"

namespace perpend::petsc {

CoarsePass::LevelSize CoarsePass::size_of(int level) const {
  const RankMatrix& matrix = hierarchy_->matrix(level);
  return {matrix.numbering().total(), static_cast<std::int64_t>(matrix.total_entries())};
}

// A coarse unknown that serves only dropped ones has a row of zeros, which does no harm.
bool CoarsePass::has_positive_diagonal(int level) const {
  const RankMatrix& matrix = hierarchy_->matrix(level);
  return !on_any_rank(matrix.numbering().comm(),
                      !std::ranges::all_of(matrix.diagonal, [](double d) { return d >= 0; }));
}

Array<double> CoarsePass::rooms(int level, double sign) const {
  const LevelLcp& lcp = stepper_->lcp(level);
  const Array<double>& bounds = sign > 0 ? lcp.lower : lcp.upper;
  Array<double> room(bounds.size());
  for (int i = 0; i < std::ssize(room); ++i)
    room[i] = is_uncoupled(level, i) ? infinity : sign * (lcp.x[i] - bounds[i]);
  return room;
}

void CoarsePass::hide_reactions(int level) {
  const Transfer& transfer = hierarchy_->transfer(level);
  const Rows<float>& interpolation = transfer.interpolation();
  Array<double>& f = stepper_->f();
  for (const double sign : {1.0, -1.0}) {
    const Array<double> room = rooms(level, sign);
    const Array<double> parents = transfer.anchor_rooms(room, hierarchy_->matrix(level + 1).halo);
    for (int i = 0; i < std::ssize(room); ++i) {
      if (room[i] > 0 || sign * f[i] <= 0) continue;
      for (int k = interpolation.start[i]; k < interpolation.start[i + 1]; ++k) {
        if (parents[interpolation.column[k]] > 0) f[i] = 0;
      }
    }
  }
}

void CoarsePass::restrict_problem(int level) {
  const Transfer& transfer = hierarchy_->transfer(level);
  const Halo& halo = hierarchy_->matrix(level + 1).halo;
  LevelLcp& coarse = stepper_->lcp(level + 1);
  Array<double>& f = stepper_->f();
  if (level == 0) for_each_flag(hierarchy_->uncoupled(), 0, hierarchy_->matrix(0).size(), [&](int i) { f[i] = 0; });
  transfer.restrict_values(f.data(), halo, coarse.q);
  const Array<double> below = transfer.restrict_rooms(rooms(level, 1), halo);
  const Array<double> above = transfer.restrict_rooms(rooms(level, -1), halo);
  for (int c = 0; c < halo.numbering().own(); ++c) {
    coarse.lower[c] = -below[c];
    coarse.upper[c] = above[c];
    coarse.x[c] = 0;
  }
}

void CoarsePass::interpolate(int level) {
  const RowsView<float> interpolation = hierarchy_->transfer(level).interpolation().view();
  Array<double>& correction = stepper_->lcp(level + 1).x;
  hierarchy_->matrix(level + 1).halo.fetch(correction);
  LevelLcp& fine = stepper_->lcp(level);
  for (int i = 0; i < std::ssize(fine.lower); ++i) {
    if (is_uncoupled(level, i)) continue;
    fine.x[i] = clip(fine.x[i] + interpolation.dot(i, correction.data()), fine.lower[i], fine.upper[i]);
  }
}

bool CoarsePass::run(int steps, bool forces_known) {
  const RankMatrix& matrix = hierarchy_->matrix(0);
  Array<double>& x = stepper_->lcp(0).x;
  const Array<double> x_before = x;
  const Array<double> f_before = stepper_->f();
  pass(*stepper_, steps, forces_known, [] { return true; });
  if (!hierarchy_->is_symmetric()) return true;
  double rise = 0;
  for (int i = 0; i < matrix.size(); ++i) rise += (x[i] - x_before[i]) * (stepper_->f()[i] + f_before[i]);
  if (over_ranks(matrix.numbering().comm(), std::array{rise})[0] <= 0) return true;
  x = x_before;
  stepper_->begin(0);
  return false;
}

}  // namespace perpend::petsc
