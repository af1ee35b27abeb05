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

bool has_positive_diagonal(const LinearProblem& problem, const Team& team) {
  const SparseMatrix& matrix = problem.matrix();
  const int* start = matrix.outerIndexPtr();
  const int* row = matrix.innerIndexPtr();
  const auto fails = [&](int j) {
    int k = start[j];
    while (k < start[j + 1] && row[k] < j) ++k;
    const bool positive = k < start[j + 1] && row[k] == j && matrix.valuePtr()[k] > 0;
    return static_cast<int>(!positive && problem.box().lower[j] != problem.box().upper[j]);
  };
  return team.sum(static_cast<int>(matrix.cols()), fails) == 0;
}

bool has_narrow_band(const SparseMatrix& matrix, const Team& team) {
  const Bandwidths widths = bandwidths_of(matrix, {}, team);
  return std::max(widths.lower, widths.upper) <= widest_narrow_band;
}

}  // namespace

MatrixTraits traits_of(const LinearProblem& problem, const Team& team) {
  int balanced = 0;
  for (int sample = 0; sample < sampled_rows && problem.size() > 0; ++sample) {
    balanced += static_cast<int>(nearly_sums_to_zero(problem, static_cast<Index>(scramble(sample) % problem.size())));
  }
  MatrixTraits traits{.narrow_band = problem.map().is_tridiagonal() || has_narrow_band(problem.matrix(), team),
                      .diffusive = 2 * balanced > sampled_rows};
  traits.suits_hierarchy = (traits.diffusive || !traits.narrow_band) && has_positive_diagonal(problem, team);
  return traits;
}

}  // namespace perpend
