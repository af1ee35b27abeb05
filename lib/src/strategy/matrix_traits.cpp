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

}  // namespace

MatrixTraits traits_of(const LinearProblem& problem) {
  const SparseMatrix& matrix = problem.matrix();
  const Box& box = problem.box();
  const int* start = matrix.outerIndexPtr();
  const int* row = matrix.innerIndexPtr();
  for (int j = 0; j < matrix.cols(); ++j) {
    int k = start[j];
    while (k < start[j + 1] && row[k] < j) ++k;
    const bool positive = k < start[j + 1] && row[k] == j && matrix.valuePtr()[k] > 0;
    if (!positive && box.lower[j] != box.upper[j]) return {};
  }
  const Bandwidths widths = bandwidths_of(matrix);
  int balanced = 0;
  for (int sample = 0; sample < sampled_rows && problem.size() > 0; ++sample) {
    balanced += static_cast<int>(nearly_sums_to_zero(problem, static_cast<Index>(scramble(sample) % problem.size())));
  }
  return {.positive_diagonal = true,
          .narrow_band = std::max(widths.lower, widths.upper) <= widest_narrow_band,
          .diffusive = 2 * balanced > sampled_rows};
}

}  // namespace perpend
