#include "problem/validation.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>
#include <vector>

#include "base/numbers.hpp"

namespace perpend {
namespace {

std::string matrix_entry_name(std::string_view field, Index row, Index column) {
  return std::string(field) + "(" + std::to_string(row) + ", " + std::to_string(column) + ")";
}

const char* non_finite_text(double value) { return std::isnan(value) ? " is NaN" : " is infinite"; }

[[noreturn]] void refuse_row(std::string_view field, const SparseMatrix& matrix, Index row) {
  for (Index column = 0; column < matrix.cols(); ++column) {
    const double value = matrix.coeff(row, column);
    if (!std::isfinite(value)) {
      throw std::invalid_argument(matrix_entry_name(field, row, column) + non_finite_text(value));
    }
  }
  throw std::invalid_argument("row " + std::to_string(row) + " of " + std::string(field) +
                              " is too large: the sum of its entries overflows");
}

}  // namespace

std::string entry_name(std::string_view field, Index index) {
  return std::string(field) + "[" + std::to_string(index) + "]";
}

void require_size(std::string_view field, const Vector& vector, Index size) {
  if (vector.size() == size) return;
  throw std::invalid_argument(std::string(field) + " has " + std::to_string(vector.size()) +
                              " entries, but the problem needs " + std::to_string(size));
}

void require_square(std::string_view field, const SparseMatrix& matrix) {
  if (matrix.rows() == matrix.cols()) return;
  throw std::invalid_argument(std::string(field) + " is " + std::to_string(matrix.rows()) + " by " +
                              std::to_string(matrix.cols()) + ", but must be square");
}

void require_finite_vector(std::string_view field, const Vector& vector, Index size) {
  require_size(field, vector, size);
  if (std::isfinite(vector.sum())) return;
  for (Index i = 0; i < size; ++i) {
    if (!std::isfinite(vector[i])) throw std::invalid_argument(entry_name(field, i) + non_finite_text(vector[i]));
  }
}

void require_valid_tolerance(std::optional<double> tolerance) {
  if (!tolerance || (*tolerance >= 0 && std::isfinite(*tolerance))) return;
  throw std::invalid_argument("tolerance is " + exact_text(*tolerance) + ", but must be finite and not negative");
}

bool is_canonical(const SparseMatrix& matrix, const Team& team) {
  if (!matrix.isCompressed()) return false;
  const int* start = matrix.outerIndexPtr();
  const int* row = matrix.innerIndexPtr();
  const auto count_faults = [&](int first, int last) {
    // The indices may fail to rise only where a column begins. One loop over them all is vectorized.
    int faults = 0;
    for (Index k = Index{start[first]} + 1, end = start[last]; k < end; ++k)
      faults += static_cast<int>(row[k] <= row[k - 1]);
    int previous = -1;
    for (Index column = first; column < last; ++column) {
      if (start[column] >= start[column + 1]) continue;
      if (row[start[column]] < 0 || row[start[column + 1] - 1] >= matrix.rows()) return 1;
      faults -= static_cast<int>(row[start[column]] <= std::exchange(previous, row[start[column + 1] - 1]));
    }
    return static_cast<int>(faults != 0);
  };
  return 0 == team.sum_ranges(static_cast<int>(matrix.cols()), [&](int begin, int end) {
    int faults = 0;
    in_pieces(begin, end, [&](Piece part) {
      faults += count_faults(static_cast<int>(part.begin), static_cast<int>(part.begin + part.count));
    });
    return faults;
  });
}

void canonicalize(std::string_view field, const SparseMatrix& matrix, SparseMatrix& result) {
  result.resize(matrix.rows(), matrix.cols());
  result.reserve(matrix.nonZeros());
  std::vector<std::pair<Index, double>> entries;
  for (Index column = 0; column < matrix.cols(); ++column) {
    entries.clear();
    for (SparseMatrix::InnerIterator entry(matrix, column); entry; ++entry) {
      if (entry.row() < 0 || entry.row() >= matrix.rows()) {
        throw std::invalid_argument(matrix_entry_name(field, entry.row(), column) + " lies outside the matrix");
      }
      entries.emplace_back(entry.row(), entry.value());
    }
    std::ranges::stable_sort(entries, {}, &std::pair<Index, double>::first);
    result.startVec(column);
    for (std::size_t k = 0; k < entries.size();) {
      const Index row = entries[k].first;
      double sum = 0;
      while (k < entries.size() && entries[k].first == row) sum += entries[k++].second;
      result.insertBack(row, column) = sum;
    }
  }
  result.finalize();
}

Vector checked_row_norms(std::string_view field, const SparseMatrix& matrix) {
  Vector norms = make_vector(matrix.rows(), 0);
  const int* row = matrix.innerIndexPtr();
  const double* value = matrix.valuePtr();
  for (Index k = 0, count = matrix.nonZeros(); k < count; ++k) norms[row[k]] += std::abs(value[k]);
  if (std::isfinite(norms.sum())) return norms;
  for (Index i = 0; i < norms.size(); ++i) {
    if (!std::isfinite(norms[i])) refuse_row(field, matrix, i);
  }
  return norms;
}

}  // namespace perpend
