// The V-cycle. With the matrix split as L + D + U, the forward sweep from zero needs only L, and the residual after it
// only U. The backward sweep solves (D + U)z = t, so the product Az = t + Lz needs only L. Each of these follows its
// sweep closely, and a cycle with its product reads a level's matrix from memory twice.
#include "linear/multigrid/hierarchy.hpp"

#include "linear/multigrid/coarsening.hpp"

namespace perpend {
namespace {

void sweep_from_zero(LevelView a, const SweepOrder& order, const Team& team, const double* b, double* z,
                     double* residual) {
  order.sweep<Direction::forward>(
      team,
      [=](Index i) {
        if (a.is_dropped(i)) {
          z[i] = 0;
          return;
        }
        a.rows.prefetch(i);
        z[i] = a.inverse[i] * (b[i] - a.earlier_dot(i, z));
      },
      [=](Index i) { residual[i] = a.is_dropped(i) ? 0 : -a.later_dot(i, z); });
}

/// `image`, unless it is null, gets Az.
void sweep_back(LevelView a, const SweepOrder& order, const Team& team, const double* b, double* z, double* image) {
  if (image == nullptr) {
    order.sweep<Direction::backward>(team, [=](Index i) {
      if (a.is_dropped(i)) return;
      a.rows.prefetch<-1>(i);
      z[i] = a.inverse[i] * (b[i] - a.rows.dot(i, z));
    });
    return;
  }
  order.sweep<Direction::backward>(
      team,
      [=](Index i) {
        if (a.is_dropped(i)) return;
        a.rows.prefetch<-1>(i);
        const double rest = b[i] - a.earlier_dot(i, z);
        image[i] = rest;
        z[i] = a.inverse[i] * (rest - a.later_dot(i, z));
      },
      [=](Index i) { image[i] = a.is_dropped(i) ? 0 : image[i] + a.earlier_dot(i, z); });
}

}  // namespace

void Hierarchy::restrict_to_next(int level, const double* rhs, double* coarse_rhs) {
  const Transfer& sets = transfer(level);
  const int coarse_size = matrix(level + 1).size();
  if (!eliminates(level)) {
    team_.for_rows_of(sets.restriction.usual_length())
        .for_each_row(coarse_size,
                      [=, coarse = matrix(level + 1).view(), restriction = sets.restriction.view()](Index c) {
                        coarse_rhs[c] = coarse.is_dropped(c) ? 0 : restriction.dot(c, rhs);
                      });
    return;
  }
  const LevelView a = matrix(level).view();
  double* x = residual_.data();
  team_.for_each(static_cast<int>(sets.eliminated.size()),
                 [=, fine = sets.eliminated.data()](int k) { x[fine[k]] = a.inverse[fine[k]] * rhs[fine[k]]; });
  team_.for_each(coarse_size, [=, fine_of = sets.fine_of.data()](int c) {
    const int i = fine_of[c];
    a.rows.prefetch(i);
    coarse_rhs[c] = a.is_dropped(i) ? 0 : rhs[i] - a.rows.dot(i, x);
  });
}

// Block elimination replaces both sweeps, at a third of their cost and with no error.
void Hierarchy::eliminate_and_descend(int level, const double* rhs, double* x) {
  const LevelView a = matrix(level).view();
  const Transfer& sets = transfer(level);
  Level& coarse = levels_[level + 1];
  restrict_to_next(level, rhs, coarse.rhs.data());
  cycle(level + 1, coarse.rhs, coarse.x);
  team_.for_each(coarse.matrix.size(), [=, fine_of = sets.fine_of.data(), coarse_x = coarse.x.data()](int c) {
    x[fine_of[c]] = a.is_dropped(fine_of[c]) ? 0 : coarse_x[c];
  });
  team_.for_each(static_cast<int>(sets.eliminated.size()), [=, fine = sets.eliminated.data()](int k) {
    const int i = fine[k];
    x[i] = a.is_dropped(i) ? 0 : a.inverse[i] * (rhs[i] - a.rows.dot(i, x));
  });
}

void Hierarchy::correct_from_below(int level, double* x) {
  Level& coarse = levels_[level + 1];
  restrict_to_next(level, residual_.data(), coarse.rhs.data());
  cycle(level + 1, coarse.rhs, coarse.x, coarse.second);
  if (!coarse.second.empty()) {
    const int size = coarse.matrix.size();
    team_.for_each(size, [&](int c) { coarse.rhs[c] -= coarse.second[c]; });
    cycle(level + 1, coarse.rhs, coarse.second);
    team_.for_each(size, [&](int c) { coarse.x[c] += coarse.second[c]; });
  }
  team_.for_each_row(matrix(level).size(),
                     [a = matrix(level).view(), interpolation = transfer(level).interpolation.view(),
                      coarse_x = coarse.x.data(), x](Index i) {
                       if (!a.is_dropped(i)) x[i] += interpolation.dot(i, coarse_x);
                     });
}

void Hierarchy::cycle(int level, ConstValues rhs, Values x, Values image) {
  const LevelMatrix& here = matrix(level);
  const bool is_last = level + 1 == depth();
  if (is_last && here.size() <= largest_coarsest_size) {
    coarsest_.solve(rhs, x);
  } else if (eliminates(level)) {
    eliminate_and_descend(level, rhs.data(), x.data());
  } else {
    sweep_from_zero(here.view(), here.order, team_, rhs.data(), x.data(), residual_.data());
    if (!is_last) correct_from_below(level, x.data());
    sweep_back(here.view(), here.order, team_, rhs.data(), x.data(), image.empty() ? nullptr : image.data());
    return;
  }
  if (!image.empty()) here.multiply(x, image, team_);
}

}  // namespace perpend
