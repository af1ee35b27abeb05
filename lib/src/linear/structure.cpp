#include "linear/structure.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

#include "base/numbers.hpp"

namespace perpend {
namespace {

bool triangles_hash_alike(const SparseMatrix& matrix, const Team& team) {
  const auto difference = [start = matrix.outerIndexPtr(), row = matrix.innerIndexPtr(),
                           value = matrix.valuePtr()](int j) {
    std::uint64_t sum = 0;
    for (int k = start[j]; k < start[j + 1]; ++k) {
      const int i = row[k];
      if (i == j || value[k] == 0) continue;
      const std::uint64_t place = (static_cast<std::uint64_t>(std::min(i, j)) << 32U) + std::max(i, j);
      const std::uint64_t hash = scramble(scramble(place) ^ std::bit_cast<std::uint64_t>(value[k]));
      sum += i < j ? hash : -hash;
    }
    return sum;
  };
  return team.sum(static_cast<int>(matrix.cols()), difference) == 0;
}

}  // namespace

Symmetry symmetry_of(const SparseMatrix& matrix, const Team& team) {
  if (triangles_hash_alike(matrix, team)) return Symmetry::exact;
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
  for (Index j = 0; j < size; ++j) {
    double transposed = 0;
    double norm = 0;
    for (int k = start[j]; k < start[j + 1]; ++k) {
      transposed += value[k] * probe[row[k]];
      norm += std::abs(value[k]);
    }
    if (std::abs(transposed - product[j]) > 1e-13 * norm) return Symmetry::none;
  }
  return Symmetry::up_to_rounding;
}

Bandwidths bandwidths_of(const SparseMatrix& matrix, const Array<int>& position, const Team& team) {
  const int* start = matrix.outerIndexPtr();
  const int* row = matrix.innerIndexPtr();
  return team.sum(static_cast<int>(matrix.cols()), [&](int j) {
    if (start[j] == start[j + 1]) return Bandwidths();
    if (position.empty()) return Bandwidths{.lower = row[start[j + 1] - 1] - j, .upper = j - row[start[j]]};
    Bandwidths widths;
    for (int k = start[j]; k < start[j + 1]; ++k) {
      const int offset = position[row[k]] - position[j];
      widths = widths + Bandwidths{.lower = offset, .upper = -offset};
    }
    return widths;
  });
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
