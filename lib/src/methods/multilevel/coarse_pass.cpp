#include "methods/multilevel/coarse_pass.hpp"

#include <algorithm>
#include <cmath>

#include "base/numbers.hpp"
#include "base/pointwise.hpp"

namespace perpend {
namespace {

/// Tightens the coarse bounds where a fine unknown has less room than all those it is interpolated from. `sign` is 1
/// for lower bounds and -1 for upper ones.
void carry_peaks(const Transfer& transfer, ConstValues bounds, ConstValues x, double sign, Array<double>& coarse) {
  const Rows<float>& interpolation = transfer.interpolation;
  const auto room = [&](int i) { return i < 0 ? infinity : sign * (x[i] - bounds[i]); };
  for (int i = 0; i < interpolation.size(); ++i) {
    const double own = room(i);
    if (std::isinf(own)) continue;
    int heaviest = -1;
    int k = interpolation.start[i];
    const int end = interpolation.start[i + 1];
    for (; k < end && 2 * own < room(transfer.fine_of[interpolation.column[k]]); ++k) {
      if (transfer.fine_of[interpolation.column[k]] < 0) continue;  // A rotation takes no bound.
      if (heaviest < 0 || interpolation.value[k] > interpolation.value[heaviest]) heaviest = k;
    }
    if (k < end || heaviest < 0) continue;
    double& target = coarse[interpolation.column[heaviest]];
    target = -sign * std::min(-sign * target, own);
  }
}

}  // namespace

CoarsePass::CoarsePass(Hierarchy& hierarchy, Stepper& stepper) : hierarchy_(&hierarchy), stepper_(&stepper) {
  for (int level = 1; level < hierarchy.depth(); ++level) data_.emplace_back().resize(hierarchy.matrix(level).size());
}

CoarsePass::LevelSize CoarsePass::size_of(int level) const {
  return {hierarchy_->matrix(level).size(), hierarchy_->matrix(level).rows.entries()};
}

bool CoarsePass::has_positive_diagonal(int level) const { return hierarchy_->matrix(level).has_positive_diagonal(); }

void CoarsePass::hide_reactions(int level) {
  const LevelProblem fine = problem_on(level);
  const Transfer& transfer = hierarchy_->transfer(level);
  const Rows<float>& interpolation = transfer.interpolation;
  Vector& f = stepper_->f();
  hierarchy_->team().for_each(fine.size(), [&](int i) {
    const ConstValues bounds = f[i] > 0 ? fine.lower : fine.upper;
    if (fine.x[i] != bounds[i]) return;
    for (int k = interpolation.start[i]; k < interpolation.start[i + 1]; ++k) {
      const int parent = transfer.fine_of[interpolation.column[k]];
      if (parent < 0 || fine.x[parent] != bounds[parent]) f[i] = 0;
    }
  });
}

void CoarsePass::restrict_problem(int level) {
  const LevelProblem fine = problem_on(level);
  LevelData& coarse = data_[level];
  const Transfer& transfer = hierarchy_->transfer(level);
  const Team& team = hierarchy_->team();
  hierarchy_->restrict_to_next(level, stepper_->f().data(), coarse.q.data());
  team.for_each(static_cast<int>(coarse.x.size()), [&](int c) {
    const int i = transfer.fine_of[c];
    coarse.lower[c] = i < 0 ? -infinity : fine.lower[i] - fine.x[i];
    coarse.upper[c] = i < 0 ? infinity : fine.upper[i] - fine.x[i];
    coarse.x[c] = 0;
  });
  (team.task_count(fine.size()) > 1 ? team : Team()).for_tasks(2, [&](int side, int /*worker*/) {
    if (side == 0) carry_peaks(transfer, fine.lower, fine.x, 1, coarse.lower);
    if (side == 1) carry_peaks(transfer, fine.upper, fine.x, -1, coarse.upper);
  });
}

void CoarsePass::interpolate(int level) {
  const LevelProblem fine = problem_on(level);
  const RowsView<float> interpolation = hierarchy_->transfer(level).interpolation.view();
  hierarchy_->team().for_each(fine.size(), [=, correction = data_[level].x.data()](int i) {
    fine.x[i] = clip(fine.x[i] + interpolation.dot(i, correction), fine.lower[i], fine.upper[i]);
  });
}

void CoarsePass::run(const LevelProblem& finest, int steps, bool forces_known, const std::function<bool()>& has_time) {
  finest_ = finest;
  pass(*stepper_, steps, forces_known, has_time);
}

}  // namespace perpend
