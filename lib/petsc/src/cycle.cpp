// The V-cycle. With a rank's matrix split as L + D + U, the forward sweep from zero needs only L, and the residual
// after it only U. Each level exchanges ghosts three times: after each sweep, and in the restriction.
#include <algorithm>

#include "hierarchy.hpp"

namespace perpend::petsc {
namespace {

/// For a coarsest level that is too large to factor, since its matrix is too diagonally dominant to coarsen.
constexpr int coarsest_sweeps = 4;

/// The matrix with the weights of a level, which are 0 for its dropped unknowns.
LevelView truncated(const RankMatrix& matrix, const Array<double>& weight) {
  LevelView view = matrix.view();
  view.inverse = weight.data();
  return view;
}

template <Direction direction>
void sweep(const RankMatrix& matrix, const Array<double>& weight, const double* rhs, Array<double>& point) {
  const LevelView a = truncated(matrix, weight);
  double* x = point.data();
  matrix.order.sweep<direction>(Team(), [=](Index i) {
    if (a.is_dropped(i)) return;
    a.rows.prefetch<direction == Direction::forward ? 1 : -1>(i);
    x[i] += a.inverse[i] * ((rhs[i] - (a.diagonal[i] * x[i])) - a.rows.dot(i, x));
  });
  matrix.halo.fetch(point);
}

void sweep_from_zero(const RankMatrix& matrix, const Array<double>& weight, const double* rhs, Array<double>& point,
                     Array<double>& residual) {
  const LevelView a = truncated(matrix, weight);
  double* x = point.data();
  const auto find_residual = [=, to = residual.data()](Index i) { to[i] = a.is_dropped(i) ? 0 : -a.later_dot(i, x); };
  matrix.order.sweep<Direction::forward>(
      Team(),
      [=](Index i) {
        a.rows.prefetch(i);
        x[i] = a.is_dropped(i) ? 0 : a.inverse[i] * (rhs[i] - a.earlier_dot(i, x));
      },
      find_residual);
  matrix.halo.fetch(point);
  for (const int i : matrix.border) {
    find_residual(i);
    if (!a.is_dropped(i)) residual[i] += ((1 / a.inverse[i]) - a.diagonal[i]) * x[i];  // What the damping held back.
  }
}

}  // namespace

void Hierarchy::correct_from_below(int level) {
  Level& fine = levels_[level];
  Level& coarse = levels_[level + 1];
  fine.transfer->restrict_values(fine.residual.data(), coarse.matrix.halo, coarse.rhs);
  descend(level + 1, coarse.rhs.data());
  // The ghosts are interpolated too, which saves an exchange.
  const RowsView<float> interpolation = fine.transfer->interpolation().view();
  const double* correction = coarse.x.data();
  const std::uint8_t* dropped = fine.dropped.data();
  double* x = fine.x.data();
  for (Index i = 0, extent = std::ssize(fine.dropped); i < extent; ++i) {
    if (dropped[i] == 0) x[i] += interpolation.dot(i, correction);
  }
}

/// Leaves the result, with its ghosts, in the level's x.
void Hierarchy::descend(int level, const double* rhs) {
  Level& here = levels_[level];
  if (is_factored(level)) {
    coarsest_.solve(here.matrix.numbering(), rhs, here.x);
    return;
  }
  sweep_from_zero(here.matrix, here.weight, rhs, here.x, here.residual);
  if (here.transfer) correct_from_below(level);
  for (int k = 1; k < coarsest_sweeps && !here.transfer; ++k) {
    sweep<Direction::backward>(here.matrix, here.weight, rhs, here.x);
    sweep<Direction::forward>(here.matrix, here.weight, rhs, here.x);
  }
  sweep<Direction::backward>(here.matrix, here.weight, rhs, here.x);
}

void Hierarchy::cycle(int level, const double* rhs, double* x) {
  descend(level, rhs);
  const Level& here = levels_[level];
  for (int i = 0; i < here.matrix.size(); ++i) x[i] = here.weight[i] == 0 ? 0 : here.x[i];
}

void Hierarchy::multiply(int level, const double* x, double* product) {
  Level& here = levels_[level];
  std::copy_n(x, here.matrix.size(), here.x.begin());
  here.matrix.halo.fetch(here.x);
  const LevelView a = truncated(here.matrix, here.weight);
  const double* factor = here.x.data();
  for (Index i = 0, size = here.matrix.size(); i < size; ++i) {
    a.rows.prefetch(i);
    product[i] = a.is_dropped(i) ? 0 : a.row_dot(i, factor);
  }
}

}  // namespace perpend::petsc
