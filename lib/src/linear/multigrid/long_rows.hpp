// A row's products are a chain of dependent subtractions. The processor overlaps those of short rows by itself, but a
// long row, as of a solid or a coarse level, needs several partial sums.
#pragma once

#include "linear/multigrid/level_matrix.hpp"

namespace perpend {

struct ShortRowView : LevelView {
  [[nodiscard]] double less_all(double total, Index i, const double* x) const { return rows.remainder(total, i, x); }
};

struct LongRowView : LevelView {
  // NOLINTBEGIN(bugprone-derived-method-shadowing-base-method): the sweeps are templates over the view.
  [[nodiscard]] double less_earlier(double total, Index i, const double* x) const {
    return less(total, rows.start[i], middle[i], x);
  }
  [[nodiscard]] double less_later(double total, Index i, const double* x) const {
    return less(total, middle[i], rows.start[i + 1], x);
  }
  [[nodiscard]] double less_all(double total, Index i, const double* x) const {
    return less(total, rows.start[i], rows.start[i + 1], x);
  }
  // NOLINTEND(bugprone-derived-method-shadowing-base-method)

 private:
  [[nodiscard]] double less(double total, Index begin, Index end, const double* x) const {
    using Pair = Eigen::Array2d;
    const auto products = [&](Index k) {
      return Pair(Pair::Map(rows.value + k) * Pair(x[rows.column[k]], x[rows.column[k + 1]]));
    };
    Pair first = Pair::Zero();
    Pair second = Pair::Zero();
    for (; begin + 4 <= end; begin += 4) {
      first += products(begin);
      second += products(begin + 2);
    }
    return rows.remainder(total - (first + second).sum(), begin, end, x);
  }
};

/// Calls use() with the view that suits the matrix.
template <class Use>
void with_row_view(const LevelMatrix& matrix, Use use) {
  constexpr Index long_row = 24;
  if (matrix.rows.entries() >= long_row * matrix.size()) {
    use(LongRowView{matrix.view()});
  } else {
    use(ShortRowView{matrix.view()});
  }
}

}  // namespace perpend
