// Finite differences on the interior points of the unit interval, square or cube. x varies fastest.
#pragma once

#include <perpend/types.hpp>

#include "problems/column_builder.hpp"

namespace perpend::problems {

/// The three diagonals of a tridiagonal matrix.
struct Band {
  double below = 0;
  double diagonal = 0;
  double above = 0;
};

constexpr Band second_difference{-1, 2, -1};

struct GridPoint {
  double x = 0;
  double y = 0;
  double z = 0;
};

class Grid {
 public:
  Grid(int side, int dimensions) : side_(side), dimensions_(dimensions) {
    for (int d = 0; d < dimensions; ++d) points_ *= side;
  }

  [[nodiscard]] int points() const { return points_; }
  [[nodiscard]] double spacing() const { return 1.0 / (side_ + 1); }
  [[nodiscard]] Vector constant(double value) const { return Vector::Constant(points_, value); }

  [[nodiscard]] GridPoint point(int index) const {
    const auto at = [&](int step) { return (step % side_ + 1.0) / (side_ + 1); };
    return {.x = at(index), .y = at(index / side_), .z = at(index / side_ / side_)};
  }

  template <class Function>
  [[nodiscard]] Vector sample(Function function) const {
    Vector values(points_);
    for (int i = 0; i < points_; ++i) values[i] = function(point(i));
    return values;
  }

  /// Calls visit(row, value) for each entry in one column of the Kronecker sum of `band`.
  template <class Visit>
  void visit_column(Band band, int column, Visit visit) const {
    visit(column, dimensions_ * band.diagonal);
    for (int d = 0, stride = 1; d < dimensions_; ++d, stride *= side_) {
      const int step = column / stride % side_;
      if (step > 0) visit(column - stride, band.above);
      if (step + 1 < side_) visit(column + stride, band.below);
    }
  }

  void kronecker_sum(Band band, SparseMatrix& matrix) const {
    ColumnBuilder builder(matrix, points_, points_, (2 * dimensions_ + 1) * points_);
    for (int column = 0; column < points_; ++column) {
      visit_column(band, column, [&](int row, double value) { builder.add(row, value); });
      builder.end_column();
    }
  }

 private:
  int side_;
  int dimensions_;
  int points_ = 1;
};

}  // namespace perpend::problems
