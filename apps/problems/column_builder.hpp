// Assembly straight into CSC, one column after another, with no list of triplets.
#pragma once

#include <perpend/types.hpp>

namespace perpend::problems {

class ColumnBuilder {
 public:
  /// `capacity` bounds the number of entries. What is left of it is never touched, and so takes no real memory.
  ColumnBuilder(SparseMatrix& matrix, int rows, int columns, int capacity);

  /// Adds to an entry of the current column. Rows may repeat and come in any order, though ascending is fastest.
  void add(int row, double value);
  /// The matrix is complete when its last column has ended.
  void end_column();

 private:
  SparseMatrix* matrix_;
  int column_ = 0;
  int entries_ = 0;
};

}  // namespace perpend::problems
