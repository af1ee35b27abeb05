#include "coarsest.hpp"

#include <cmath>

namespace perpend::petsc {
namespace {

template <class Dense>
void sum_over_ranks(MPI_Comm comm, Dense& dense) {
  mpi_ok(MPI_Allreduce(MPI_IN_PLACE, dense.data(), static_cast<int>(dense.size()), MPI_DOUBLE, MPI_SUM, comm));
}

}  // namespace

void CoarsestSolver::factor(const RankMatrix& matrix, const Flags& dropped) {
  const Numbering& numbering = matrix.numbering();
  const Rows<double>& rows = matrix.rows;
  Eigen::MatrixXd whole = Eigen::MatrixXd::Zero(numbering.total(), numbering.total());
  for (int i = 0; i < matrix.size(); ++i) {
    if (dropped[i] != 0) continue;
    const PetscInt row = numbering.global(i);
    whole(row, row) = matrix.diagonal[i];
    for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
      whole(row, numbering.global(rows.column[k])) = rows.value[k];
  }
  sum_over_ranks(numbering.comm(), whole);
  scale_ =
      whole.diagonal().unaryExpr([](double entry) { return entry > least_usable_diagonal ? 1 / std::sqrt(entry) : 0; });
  whole = scale_.asDiagonal() * whole * scale_.asDiagonal();
  factors_.setThreshold(1e-10).compute(whole);
}

void CoarsestSolver::solve(const Numbering& numbering, const double* rhs, Array<double>& x) const {
  Eigen::VectorXd whole = Eigen::VectorXd::Zero(numbering.total());
  for (int i = 0; i < numbering.own(); ++i) whole[numbering.global(i)] = rhs[i];
  sum_over_ranks(numbering.comm(), whole);
  whole.array() *= scale_.array();
  const Eigen::VectorXd solution = factors_.solve(whole);
  for (int i = 0; i < numbering.extent(); ++i) x[i] = scale_[numbering.global(i)] * solution[numbering.global(i)];
}

}  // namespace perpend::petsc
