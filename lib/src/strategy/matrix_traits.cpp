#include "strategy/matrix_traits.hpp"

#include <algorithm>
#include <cmath>

#include "base/numbers.hpp"
#include "linear/structure.hpp"

namespace perpend {
namespace {

constexpr int widest_narrow_band = 10;
constexpr int sampled_rows = 64;

/// Reads the row at the places where its column has entries, which is all of it if the pattern is symmetric.
bool nearly_sums_to_zero(const LinearProblem& problem, Index i) {
  double sum = 0;
  for (SparseMatrix::InnerIterator entry(problem.matrix(), i); entry; ++entry)
    sum += problem.matrix().coeff(i, entry.row());
  return std::abs(sum) * problem.map().row_weights()[i] < 0.15;
}

bool has_positive_diagonal(const LinearProblem& problem) {
  const SparseMatrix& matrix = problem.matrix();
  const int* start = matrix.outerIndexPtr();
  const int* row = matrix.innerIndexPtr();
  for (int j = 0; j < matrix.cols(); ++j) {
    int k = start[j];
    while (k < start[j + 1] && row[k] < j) ++k;
    const bool positive = k < start[j + 1] && row[k] == j && matrix.valuePtr()[k] > 0;
    if (!positive && problem.box().lower[j] != problem.box().upper[j]) return false;
  }
  return true;
}

}  // namespace

MatrixTraits traits_of(const LinearProblem& problem) {
  const SparseMatrix& matrix = problem.matrix();
  int balanced = 0;
  for (int sample = 0; sample < sampled_rows && problem.size() > 0; ++sample) {
    balanced += static_cast<int>(nearly_sums_to_zero(problem, static_cast<Index>(scramble(sample) % problem.size())));
  }
  MatrixTraits traits{.narrow_band = problem.map().is_tridiagonal(), .diffusive = 2 * balanced > sampled_rows};
  if (!traits.narrow_band) {
    const Bandwidths widths = bandwidths_of(matrix);
    traits.narrow_band = std::max(widths.lower, widths.upper) <= widest_narrow_band;
  }
  traits.suits_hierarchy = (traits.diffusive || !traits.narrow_band) && has_positive_diagonal(problem);
  return traits;
}

}  // namespace perpend
