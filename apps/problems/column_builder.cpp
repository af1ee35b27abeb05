#include "problems/column_builder.hpp"

#include <algorithm>
#include <stdexcept>

namespace perpend::problems {

ColumnBuilder::ColumnBuilder(SparseMatrix& matrix, int rows, int columns, int capacity) : matrix_(&matrix) {
  matrix.resize(rows, columns);
  matrix.resizeNonZeros(capacity);
}

void ColumnBuilder::add(int row, double value) {
  int* rows = matrix_->innerIndexPtr();
  double* values = matrix_->valuePtr();
  const int first = matrix_->outerIndexPtr()[column_];
  int at = entries_;
  while (at > first && rows[at - 1] >= row) --at;
  if (at < entries_ && rows[at] == row) {
    values[at] += value;
    return;
  }
  if (entries_ == matrix_->data().size()) throw std::logic_error("a generator made more entries than it announced");
  std::copy_backward(rows + at, rows + entries_, rows + entries_ + 1);
  std::copy_backward(values + at, values + entries_, values + entries_ + 1);
  rows[at] = row;
  values[at] = value;
  ++entries_;
}

void ColumnBuilder::end_column() {
  matrix_->outerIndexPtr()[++column_] = entries_;
  if (column_ == matrix_->cols()) matrix_->resizeNonZeros(entries_);
}

}  // namespace perpend::problems
