#include "methods/multilevel/coarse_pass.hpp"

#include <algorithm>
#include <cmath>

#include "base/numbers.hpp"
#include "base/pointwise.hpp"
#include "linear/multigrid/parents.hpp"

namespace perpend {
namespace {

/// Tightens the coarse bounds where a fine unknown has less room than all those it is interpolated from. `sign` is 1
/// for lower bounds and -1 for upper ones.
void carry_peaks(auto parents, ConstValues bounds, ConstValues x, double sign, Array<double>& coarse) {
  const auto room = [&](Index i) { return i < 0 ? infinity : sign * (x[i] - bounds[i]); };
  for (Index i = 0; i < std::ssize(x); ++i) {
    const double own = room(i);
    if (own == infinity) continue;
    Index heaviest = -1;
    Index k = parents.begin(i);
    const Index end = parents.end(i);
    for (; k < end && 2 * own < room(parents.fine(k)); ++k) {
      if (parents.fine(k) < 0) continue;  // A rotation takes no bound.
      if (heaviest < 0 || parents.weight(k) > parents.weight(heaviest)) heaviest = k;
    }
    if (k < end || heaviest < 0) continue;
    double& target = coarse[parents.coarse(heaviest)];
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
  Vector& f = stepper_->f();
  with_parents(hierarchy_->matrix(level), hierarchy_->transfer(level), [&](auto parents) {
    hierarchy_->team().for_each(fine.size(), [&](int i) {
      const ConstValues bounds = f[i] > 0 ? fine.lower : fine.upper;
      if (fine.x[i] != bounds[i]) return;
      for (Index k = parents.begin(i); k < parents.end(i); ++k) {
        const int parent = parents.fine(k);
        if (parent < 0 || fine.x[parent] != bounds[parent]) f[i] = 0;
      }
    });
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
  with_parents(hierarchy_->matrix(level), transfer, [&](auto parents) {
    (team.task_count(fine.size()) > 1 ? team : Team()).for_tasks(2, [&](int side, int /*worker*/) {
      carry_peaks(parents, side == 0 ? fine.lower : fine.upper, fine.x, side == 0 ? 1 : -1,
                  side == 0 ? coarse.lower : coarse.upper);
    });
  });
}

void CoarsePass::interpolate(int level) {
  const Transfer& transfer = hierarchy_->transfer(level);
  const double* correction = data_[level].x.data();
  const auto add = [fine = problem_on(level)](int i, double change) {
    fine.x[i] = clip(fine.x[i] + change, fine.lower[i], fine.upper[i]);
  };
  if (hierarchy_->eliminates(level)) {
    // The others follow in the smoothing.
    hierarchy_->team().for_each(static_cast<int>(transfer.fine_of.size()),
                                [=, fine_of = transfer.fine_of.data()](int c) { add(fine_of[c], correction[c]); });
    return;
  }
  hierarchy_->team().for_each(transfer.interpolation.size(), [=, weights = transfer.interpolation.view()](int i) {
    add(i, weights.dot(i, correction));
  });
}

void CoarsePass::run(const LevelProblem& finest, int steps, bool forces_known, const std::function<bool()>& has_time) {
  finest_ = finest;
  pass(*stepper_, steps, forces_known, has_time);
}

}  // namespace perpend
