// Walking and rearranging canonical matrices.
#pragma once

#include <algorithm>
#include <perpend/types.hpp>

#include "base/memory.hpp"
#include "base/team.hpp"

namespace perpend {

/// Calls visit(i, j, value) for each stored entry, column by column.
template <class Visit>
void for_each_entry(const SparseMatrix& matrix, Visit visit) {
  const int* start = matrix.outerIndexPtr();
  const int* row = matrix.innerIndexPtr();
  const double* value = matrix.valuePtr();
  for (int j = 0; j < matrix.cols(); ++j) {
    for (int k = start[j]; k < start[j + 1]; ++k) visit(row[k], j, value[k]);
  }
}

/// Lets threads add up the rows of a matrix that is stored by columns. Calls visit(j, begin, end, owns_row_j) for the
/// entries of column j that lie in one thread's share of the rows. Each row gets its entries in the order of the
/// columns.
template <class Visit>
void for_each_column_part(const SparseMatrix& matrix, Index bandwidth, const Team& team, Visit visit) {
  const auto rows = static_cast<int>(matrix.rows());
  const auto shares = static_cast<int>(
      std::clamp<Index>(rows / ((2 * bandwidth) + 1), 1, std::min(team.threads(), team.task_count(rows))));
  team.for_tasks(shares, [&](int share, int /*worker*/) {
    const Visit own = visit;
    const int* start = matrix.outerIndexPtr();
    const int* row = matrix.innerIndexPtr();
    const Index first = Team::task_start(rows, shares, share);
    const Index last = Team::task_start(rows, shares, share + 1);
    for (Index j = std::max<Index>(first - bandwidth, 0), stop = std::min(last + bandwidth, matrix.cols()); j < stop;
         ++j) {
      Index begin = start[j];
      Index end = start[j + 1];
      if (shares > 1) {
        while (begin < end && row[begin] < first) ++begin;
        while (begin < end && row[end - 1] >= last) --end;
      }
      own(j, begin, end, first <= j && j < last);
    }
  });
}

/// Quicker than Eigen's bisection, as columns are short.
inline double diagonal_entry(const SparseMatrix& matrix, Index j) {
  const int* row = matrix.innerIndexPtr();
  const Index end = matrix.outerIndexPtr()[j + 1];
  Index k = matrix.outerIndexPtr()[j];
  while (k < end && row[k] < j) ++k;
  return k < end && row[k] == j ? matrix.valuePtr()[k] : 0;
}
Vector diagonal_of(const SparseMatrix& matrix);

/// The square matrix of the rows and columns in `kept`, which ascends, without its zero entries.
SparseMatrix principal_part(const SparseMatrix& matrix, const Array<int>& kept);

/// Replaces the matrix by diag(rows) * matrix * diag(columns).
void scale_entries(SparseMatrix& matrix, const Vector& rows, const Vector& columns);

/// Whether two matrices store the same entries, and whether they hold the same values there too.
bool have_one_pattern(const SparseMatrix& first, const SparseMatrix& second);
bool are_identical(const SparseMatrix& first, const SparseMatrix& second);

/// [0, -B'; B, 0].
SparseMatrix skew_embedding(const SparseMatrix& B);

}  // namespace perpend
