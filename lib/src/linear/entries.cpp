#include "linear/entries.hpp"

#include <algorithm>

#include "linear/ordering.hpp"

namespace perpend {

Vector diagonal_of(const SparseMatrix& matrix) {
  Vector diagonal = make_vector(matrix.cols());
  for (Index j = 0; j < matrix.cols(); ++j) diagonal[j] = diagonal_entry(matrix, j);
  return diagonal;
}

SparseMatrix principal_part(const SparseMatrix& matrix, const Array<int>& kept) {
  const Array<int> position = positions_in(kept, matrix.cols());
  const auto size = static_cast<Index>(kept.size());
  SparseMatrix part;
  Index most = 0;
  for (const int j : kept) most += matrix.outerIndexPtr()[j + 1] - matrix.outerIndexPtr()[j];
  reshape_matrix(part, size, size, most);
  int* row = part.innerIndexPtr();
  double* value = part.valuePtr();
  int count = 0;
  for (Index j = 0; j < size; ++j) {
    for (SparseMatrix::InnerIterator entry(matrix, kept[j]); entry; ++entry) {
      row[count] = position[entry.row()];
      value[count] = entry.value();
      count += static_cast<int>(row[count] >= 0 && value[count] != 0);
    }
    part.outerIndexPtr()[j + 1] = count;
  }
  part.resizeNonZeros(count);
  return part;
}

void scale_entries(SparseMatrix& matrix, const Vector& rows, const Vector& columns) {
  double* scaled = matrix.valuePtr();
  for_each_entry(matrix, [&](int i, int j, double value) { *scaled++ = rows[i] * value * columns[j]; });
}

bool have_one_pattern(const SparseMatrix& first, const SparseMatrix& second) {
  return first.rows() == second.rows() && first.cols() == second.cols() &&
         std::equal(first.outerIndexPtr(), first.outerIndexPtr() + first.cols() + 1, second.outerIndexPtr()) &&
         std::equal(first.innerIndexPtr(), first.innerIndexPtr() + first.nonZeros(), second.innerIndexPtr());
}

bool are_identical(const SparseMatrix& first, const SparseMatrix& second) {
  return have_one_pattern(first, second) &&
         std::equal(first.valuePtr(), first.valuePtr() + first.nonZeros(), second.valuePtr());
}

SparseMatrix skew_embedding(const SparseMatrix& B) {
  const SparseMatrix transposed = B.transpose();
  const Index left = B.cols();
  SparseMatrix whole(left + B.rows(), left + B.rows());
  whole.reserve(2 * B.nonZeros());
  for (Index j = 0; j < left; ++j) {
    whole.startVec(j);
    for (SparseMatrix::InnerIterator entry(B, j); entry; ++entry)
      whole.insertBack(left + entry.row(), j) = entry.value();
  }
  for (Index j = 0; j < B.rows(); ++j) {
    whole.startVec(left + j);
    for (SparseMatrix::InnerIterator entry(transposed, j); entry; ++entry) {
      whole.insertBack(entry.row(), left + j) = -entry.value();
    }
  }
  whole.finalize();
  return whole;
}

}  // namespace perpend
