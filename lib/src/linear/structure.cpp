#include "linear/structure.hpp"

#include <algorithm>
#include <cmath>
#include <span>

#include "base/numbers.hpp"

namespace perpend {

Symmetry symmetry_of(const SparseMatrix& matrix) {
  const Index size = matrix.cols();
  const int* start = matrix.outerIndexPtr();
  const int* row = matrix.innerIndexPtr();
  const double* value = matrix.valuePtr();
  Vector probe = make_vector(size);
  for (Index i = 0; i < size; ++i) probe[i] = 1 + scrambled_fraction(i);
  Vector product = make_vector(size, 0);
  for (Index j = 0; j < size; ++j) {
    for (int k = start[j]; k < start[j + 1]; ++k) product[row[k]] += value[k] * probe[j];
  }
  Symmetry symmetry = Symmetry::exact;
  for (Index j = 0; j < size; ++j) {
    // In an exactly symmetric matrix this adds the same terms in the same order as the loop above.
    double transposed = 0;
    for (int k = start[j]; k < start[j + 1]; ++k) transposed += value[k] * probe[row[k]];
    if (transposed == product[j]) continue;
    double norm = 0;
    for (int k = start[j]; k < start[j + 1]; ++k) norm += std::abs(value[k]);
    if (std::abs(transposed - product[j]) > 1e-13 * norm) return Symmetry::none;
    symmetry = Symmetry::up_to_rounding;
  }
  return symmetry;
}

Bandwidths bandwidths_of(const SparseMatrix& matrix, const Array<int>& position) {
  const int* start = matrix.outerIndexPtr();
  const int* row = matrix.innerIndexPtr();
  Bandwidths widths;
  const auto cover = [&](int offset) {
    widths.lower = std::max(widths.lower, offset);
    widths.upper = std::max(widths.upper, -offset);
  };
  for (int j = 0; j < matrix.cols(); ++j) {
    if (!position.empty()) {
      for (int k = start[j]; k < start[j + 1]; ++k) cover(position[row[k]] - position[j]);
    } else if (start[j] < start[j + 1]) {
      cover(row[start[j]] - j);
      cover(row[start[j + 1] - 1] - j);
    }
  }
  return widths;
}

bool PatternMemo::update(const SparseMatrix& matrix) {
  const std::span start(matrix.outerIndexPtr(), matrix.cols() + 1);
  const std::span row(matrix.innerIndexPtr(), matrix.nonZeros());
  if (std::ranges::equal(start, start_) && std::ranges::equal(row, row_)) return false;
  start_.clear();  // So that a failed copy matches nothing.
  row_.assign(row.begin(), row.end());
  start_.assign(start.begin(), start.end());
  return true;
}

}  // namespace perpend
