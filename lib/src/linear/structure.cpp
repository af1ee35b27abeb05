#include "linear/structure.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

#include "base/compiler.hpp"

namespace perpend {
namespace {

constexpr double most_asymmetry = 1e-13;
/// The test that measures the asymmetry rounds too.
constexpr double last_digit_asymmetry = 4 * epsilon;

/// A term of a hash in which mirrored entries cancel if their bits agree.
std::uint64_t mirrored_hash(std::int64_t i, std::int64_t j, std::uint64_t bits) {
  constexpr std::uint64_t offset = 0xA24BAED4963EE407ULL;
  return scramble(((i + offset) * (j + offset)) ^ bits) * (i - j);
}

/// Takes the matrix for symmetric, unless the hash refutes that, and so sums its columns.
MatrixSurvey survey_columns(const SparseMatrix& matrix, double* norms) {
  const int* start = matrix.outerIndexPtr();
  const int* row = matrix.innerIndexPtr();
  const double* value = matrix.valuePtr();
  MatrixSurvey found;
  std::uint64_t hash = 0;
  for (int j = 0, size = static_cast<int>(matrix.cols()); j < size; ++j) {
    const Index begin = start[j];
    const Index end = start[j + 1];
    double norm = 0;
    Index above = begin;
    for (Index k = begin; k < end; ++k) {
      PERPEND_PREFETCH(value + k + 256);
      norm += std::abs(value[k]);
      hash += mirrored_hash(row[k], j, std::bit_cast<std::uint64_t>(value[k]));
      above += static_cast<Index>(row[k] < j);
    }
    norms[j] = norm;
    found.least_diagonal = std::min(found.least_diagonal, above < end && row[above] == j ? value[above] : 0);
    if (begin < end) found.bandwidth = std::max({found.bandwidth, row[end - 1] - j, j - row[begin]});
  }
  if (hash != 0) found.symmetry = Symmetry::none;
  return found;
}

/// Sums the rows, and compares Av with A'v for a random-looking v.
void survey_rows(const SparseMatrix& matrix, Vector& norms, MatrixSurvey& found) {
  const Index size = matrix.cols();
  const int* start = matrix.outerIndexPtr();
  const int* row = matrix.innerIndexPtr();
  const double* value = matrix.valuePtr();
  struct Row {
    double probe;
    double difference;
  };
  Array<Row> rows(size);
  for (Index i = 0; i < size; ++i) rows[i] = {1 + scrambled_fraction(i), 0};
  norms.setZero();
  std::uint64_t hash = 0;
  for (Index j = 0; j < size; ++j) {
    const double probe = rows[j].probe;
    double transposed = 0;
    for (Index k = start[j], end = start[j + 1]; k < end; ++k) {
      const Index i = row[k];
      const double entry = value[k];
      norms[i] += std::abs(entry);
      rows[i].difference += entry * probe;
      transposed += entry * rows[i].probe;
      if (entry != 0) hash += mirrored_hash(i, j, 0);
    }
    rows[j].difference -= transposed;
  }
  found.has_symmetric_pattern = hash == 0;
  found.symmetry = Symmetry::to_last_digit;
  for (Index i = 0; i < size && found.symmetry != Symmetry::none; ++i) {
    const double difference = std::abs(rows[i].difference);
    if (difference <= last_digit_asymmetry * norms[i]) continue;
    found.symmetry = difference <= most_asymmetry * norms[i] ? Symmetry::up_to_rounding : Symmetry::none;
  }
}

}  // namespace

MatrixSurvey survey_matrix(const SparseMatrix& matrix, Vector& row_norms) {
  row_norms = make_vector(matrix.rows());
  MatrixSurvey found = survey_columns(matrix, row_norms.data());
  if (found.symmetry != Symmetry::exact) survey_rows(matrix, row_norms, found);
  return found;
}

Symmetry symmetry_of(const SparseMatrix& matrix) {
  Vector row_norms;
  return survey_matrix(matrix, row_norms).symmetry;
}

Bandwidths bandwidths_of(const SparseMatrix& matrix, const Array<int>& position) {
  const int* start = matrix.outerIndexPtr();
  const int* row = matrix.innerIndexPtr();
  Bandwidths widths;
  for (int j = 0; j < matrix.cols(); ++j) {
    if (start[j] == start[j + 1]) continue;
    if (position.empty()) {
      widths = widths + Bandwidths{.lower = row[start[j + 1] - 1] - j, .upper = j - row[start[j]]};
      continue;
    }
    for (int k = start[j]; k < start[j + 1]; ++k) {
      const int offset = position[row[k]] - position[j];
      widths = widths + Bandwidths{.lower = offset, .upper = -offset};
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
