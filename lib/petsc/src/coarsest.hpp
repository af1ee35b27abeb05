// The coarsest level, which every rank gathers and factors.
#pragma once

#include <Eigen/LU>

#include "rank_matrix.hpp"

namespace perpend::petsc {

/// Truncation can make coarse basis functions dependent, so the matrix may be singular. The unknowns whose pivots
/// vanish are left at zero.
class CoarsestSolver {
 public:
  void factor(const RankMatrix& matrix, const Flags& dropped);
  /// x includes the ghosts.
  void solve(const Numbering& numbering, const double* rhs, Array<double>& x) const;

 private:
  Eigen::VectorXd scale_;  ///< To a unit diagonal, so that pivots can be compared.
  Eigen::FullPivLU<Eigen::MatrixXd> factors_;
};

}  // namespace perpend::petsc
