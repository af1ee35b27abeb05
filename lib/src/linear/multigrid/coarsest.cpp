#include "linear/multigrid/coarsest.hpp"

namespace perpend {

void CoarsestSolver::factor(const LevelMatrix& matrix) {
  size_ = matrix.size();
  factors_.assign(at(size_, 0), 0);
  const Rows<double>& rows = matrix.rows;
  for (int i = 0; i < size_; ++i) {
    factors_[at(i, i)] = matrix.diagonal[i];
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) factors_[at(i, rows.column[k])] = rows.value[k];
  }
  for (int k = 0; k < size_; ++k) {
    const bool usable = factors_[at(k, k)] * matrix.inverse[k] > 1e-10;
    const double inverse = factors_[at(k, k)] = usable ? 1 / factors_[at(k, k)] : 0;
    for (int i = k + 1; i < size_; ++i) {
      const double multiplier = factors_[at(i, k)] *= inverse;
      if (multiplier == 0) continue;
      for (int j = k + 1; j < size_; ++j) factors_[at(i, j)] -= multiplier * factors_[at(k, j)];
    }
  }
}

void CoarsestSolver::solve(ConstValues rhs, Values x) const {
  for (int i = 0; i < size_; ++i) {
    double sum = rhs[i];
    for (int j = 0; j < i; ++j) sum -= factors_[at(i, j)] * x[j];
    x[i] = sum;
  }
  for (int i = size_ - 1; i >= 0; --i) {
    double sum = x[i];
    for (int j = i + 1; j < size_; ++j) sum -= factors_[at(i, j)] * x[j];
    x[i] = sum * factors_[at(i, i)];
  }
}

}  // namespace perpend
