#include "linear/structure.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <span>

#include "base/compiler.hpp"
#include "linear/entries.hpp"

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

/// What a range of columns shows.
struct ColumnFacts {
  std::uint64_t hash = 0;
  int bandwidth = 0;
  double least_diagonal = infinity;

  ColumnFacts operator+(const ColumnFacts& other) const {
    return {hash + other.hash, std::max(bandwidth, other.bandwidth), std::min(least_diagonal, other.least_diagonal)};
  }
};

bool mirrors_a_sample(const SparseMatrix& matrix) {
  constexpr int samples = 16;
  for (int sample = 0; sample < samples && matrix.cols() > 0; ++sample) {
    const auto j = static_cast<Index>(scramble(sample) % matrix.cols());
    for (SparseMatrix::InnerIterator entry(matrix, j); entry; ++entry) {
      if (entry.value() != matrix.coeff(j, entry.row())) return false;
    }
  }
  return true;
}

/// If the matrix may be exactly symmetric, this also hashes it, and sums its columns for its rows.
template <bool may_mirror>
ColumnFacts survey_columns(const SparseMatrix& matrix, double* norms, const Team& team) {
  return team.sum_ranges(static_cast<int>(matrix.cols()), [&](int first, int last) {
    const int* start = matrix.outerIndexPtr();
    const int* row = matrix.innerIndexPtr();
    const double* value = matrix.valuePtr();
    ColumnFacts found;
    for (int j = first; j < last; ++j) {
      const Index begin = start[j];
      const Index end = start[j + 1];
      if constexpr (may_mirror) {
        PERPEND_PREFETCH(value + begin + 320);
        double norm = 0;
        for (Index k = begin; k < end; ++k) {
          norm += std::abs(value[k]);
          found.hash += mirrored_hash(row[k], j, std::bit_cast<std::uint64_t>(value[k]));
        }
        norms[j] = norm;
      }
      found.least_diagonal = std::min(found.least_diagonal, diagonal_entry(matrix, j));
      if (begin < end) found.bandwidth = std::max({found.bandwidth, row[end - 1] - j, j - row[begin]});
    }
    return found;
  });
}

/// Sums the rows, and compares Av with A'v for a random-looking v. The pattern of the nonzeros, as a matrix N of ones,
/// is symmetric if u'Nw = w'Nu for whole numbers u and w, which come from the bits of v.
void survey_rows(const SparseMatrix& matrix, Vector& norms, MatrixSurvey& found, const Team& team) {
  const auto size = static_cast<int>(matrix.cols());
  struct Row {
    double probe;
    double difference;
    std::uint64_t pattern_difference;
  };
  Array<Row> all(size);
  team.for_each(size, [&](int i) {
    all[i] = {1 + scrambled_fraction(i), 0, 0};
    norms[i] = 0;
  });
  const auto add_column = [start = matrix.outerIndexPtr(), row = matrix.innerIndexPtr(), value = matrix.valuePtr(),
                           rows = all.data(), norm = norms.data()](Index j, Index begin, Index end, bool owns_row) {
    const double probe = rows[j].probe;
    for (Index k = begin; k < end; ++k) {
      PERPEND_PREFETCH(value + k + 256);
      norm[row[k]] += std::abs(value[k]);
      rows[row[k]].difference += value[k] * probe;
    }
    if (!owns_row) return;
    constexpr unsigned shift = 26;
    double transposed = 0;
    std::uint64_t u = 0;
    std::uint64_t w = 0;
    for (Index k = start[j], last = start[j + 1]; k < last; ++k) {
      const double other = rows[row[k]].probe;
      const auto bits = std::bit_cast<std::uint64_t>(other) *
                        static_cast<std::uint64_t>(std::bit_cast<std::uint64_t>(value[k]) << 1U != 0);
      transposed += value[k] * other;
      u += bits;
      w += bits >> shift;
    }
    const auto own = std::bit_cast<std::uint64_t>(probe);
    rows[j].difference -= transposed;
    rows[j].pattern_difference = (u * (own >> shift)) - (w * own);
  };
  for_each_column_part(matrix, found.bandwidth, team, add_column);
  std::uint64_t pattern_difference = 0;
  found.symmetry = Symmetry::to_last_digit;
  for (Index i = 0; i < size; ++i) {
    pattern_difference += all[i].pattern_difference;
    const double difference = std::abs(all[i].difference);
    if (difference <= last_digit_asymmetry * norms[i]) continue;
    found.symmetry =
        std::min(found.symmetry, difference <= most_asymmetry * norms[i] ? Symmetry::up_to_rounding : Symmetry::none);
  }
  found.has_symmetric_pattern = pattern_difference == 0;
}

}  // namespace

MatrixSurvey survey_matrix(const SparseMatrix& matrix, Vector& row_norms, const Team& team) {
  row_norms = make_vector(matrix.rows());
  const bool may_mirror = mirrors_a_sample(matrix);
  const ColumnFacts columns =
      (may_mirror ? survey_columns<true> : survey_columns<false>)(matrix, row_norms.data(), team);
  MatrixSurvey found{.bandwidth = columns.bandwidth, .least_diagonal = columns.least_diagonal};
  if (!may_mirror || columns.hash != 0) survey_rows(matrix, row_norms, found, team);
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
