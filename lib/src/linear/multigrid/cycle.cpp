// The V-cycle. Starting from zero, the forward sweep needs only each row's earlier entries and the residual after it
// only the later ones, so a cycle reads a level's matrix twice rather than three times.
#include "linear/multigrid/hierarchy.hpp"

namespace perpend {

// Block elimination replaces both sweeps, at a third of their cost and with no error.
void Hierarchy::eliminate_and_descend(int level, const double* rhs, double* x) {
  const LevelMatrix& matrix = levels_[level].matrix;
  const int* fine = levels_[level].transfer.eliminated.data();
  const int* fine_of = levels_[level].transfer.fine_of.data();
  const auto fine_size = static_cast<int>(levels_[level].transfer.eliminated.size());
  Level& coarse = levels_[level + 1];
  const int coarse_size = coarse.matrix.size();
  team_.for_each(fine_size, [=, &matrix](int k) { x[fine[k]] = matrix.inverse[fine[k]] * rhs[fine[k]]; });
  team_.for_each(coarse_size, [=, &matrix, &coarse](int c) {
    const int i = fine_of[c];
    coarse.rhs[c] = matrix.is_dropped(i) ? 0 : rhs[i] - matrix.rows.dot(i, x);
  });
  cycle(level + 1, coarse.rhs, coarse.x);
  team_.for_each(coarse_size,
                 [=, &matrix, &coarse](int c) { x[fine_of[c]] = matrix.is_dropped(fine_of[c]) ? 0 : coarse.x[c]; });
  team_.for_each(fine_size, [=, &matrix](int k) {
    const int i = fine[k];
    if (!matrix.is_dropped(i)) x[i] = matrix.inverse[i] * (rhs[i] - matrix.rows.dot(i, x));
  });
}

void Hierarchy::cycle(int level, ConstValues rhs, Values x) {
  const LevelMatrix& matrix = levels_[level].matrix;
  const bool is_last = level + 1 == depth();
  if (is_last && matrix.size() <= CoarsestSolver::largest_size) {
    coarsest_.solve(rhs, x);
    return;
  }
  const double* b = rhs.data();
  double* z = x.data();
  if (!levels_[level].transfer.eliminated.empty()) {
    eliminate_and_descend(level, b, z);
    return;
  }
  matrix.order.sweep<Direction::forward>(team_, [&matrix, b, z](int i) {
    z[i] = matrix.is_dropped(i)
               ? 0
               : matrix.inverse[i] * matrix.rows.remainder(b[i], matrix.rows.start[i], matrix.middle[i], z);
  });
  if (!is_last) {
    const Transfer& transfer = levels_[level].transfer;
    Level& coarse = levels_[level + 1];
    double* residual = residual_.data();
    team_.for_each(matrix.size(), [&](int i) { residual[i] = matrix.is_dropped(i) ? 0 : -matrix.later_dot(i, z); });
    team_.for_each(coarse.matrix.size(), [&](int i) {
      coarse.rhs[i] = coarse.matrix.is_dropped(i) ? 0 : transfer.restriction.dot(i, residual);
    });
    cycle(level + 1, coarse.rhs, coarse.x);
    team_.for_each(matrix.size(), [&](int i) {
      if (!matrix.is_dropped(i)) z[i] += transfer.interpolation.dot(i, coarse.x.data());
    });
  }
  matrix.order.sweep<Direction::backward>(team_, [&matrix, b, z](int i) {
    if (!matrix.is_dropped(i))
      z[i] = matrix.inverse[i] * matrix.rows.remainder(b[i], matrix.rows.start[i], matrix.rows.start[i + 1], z);
  });
}

void MultigridSystem::multiply(ConstValues x, Values product) const {
  const LevelMatrix& matrix = hierarchy_->matrix(level_);
  hierarchy_->team().for_each(matrix.size(), [&matrix, x, product](int i) {
    product[i] = matrix.is_dropped(i) ? 0 : matrix.row_dot(i, x.data());
  });
}

}  // namespace perpend
