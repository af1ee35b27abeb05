#pragma once

#include <vector>

#include "linear/multigrid/level_matrix.hpp"

namespace perpend {

/// Dense elimination on the coarsest level. Truncation can make coarse basis functions dependent, so the matrix may be
/// singular; an unknown whose pivot vanishes is left at zero.
class CoarsestSolver {
 public:
  void factor(const LevelMatrix& matrix);
  void solve(ConstValues rhs, Values x) const;

 private:
  [[nodiscard]] std::size_t at(int i, int j) const { return (static_cast<std::size_t>(i) * size_) + j; }

  int size_ = 0;
  std::vector<double> factors_;  ///< By rows; the diagonal holds the pivots' inverses.
};

}  // namespace perpend
