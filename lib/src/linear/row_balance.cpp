#include "linear/row_balance.hpp"

#include <algorithm>
#include <cmath>

#include "linear/entries.hpp"
#include "linear/symmetrizer.hpp"

namespace perpend {
namespace {

/// Whether dividing rows by their diagonal entries leaves the matrix clearly nearer to symmetric.
bool prefers_unit_diagonal(const SparseMatrix& matrix, const SparseMatrix& transposed, const Vector& diagonal,
                           const Flags& left_out) {
  double given = 0;
  double divided = 0;
  const auto mismatch = [](double a, double b) { return std::abs(a - b) / (std::abs(a) + std::abs(b)); };
  for (int sample = 0; sample < 1000; ++sample) {
    const auto i = static_cast<int>(scramble(sample) % diagonal.size());
    if (left_out[i] != 0) continue;
    for_each_coupling(matrix, transposed, i, [&](int j, double out, double back) {
      if (left_out[j] != 0) return;
      // Taking the diagonals too also catches a one-way coupling between rows of different units.
      given += mismatch(out, back) + (mismatch(diagonal[i], diagonal[j]) / 2);
      divided += mismatch(out / diagonal[i], back / diagonal[j]);
    });
  }
  return divided < 0.7 * given;
}

}  // namespace

RowBalance balance_rows(const SparseMatrix& matrix, const SparseMatrix& transposed,
                        const Array<std::uint8_t>& left_out) {
  const Vector diagonal = diagonal_of(matrix);
  double least = infinity;
  double most = 0;
  for (Index i = 0; i < diagonal.size(); ++i) {
    least = std::min(least, left_out[i] == 0 ? diagonal[i] : least);
    most = std::max(most, left_out[i] == 0 ? diagonal[i] : most);
  }
  // A convection term can be scaled away too, but only by exponential factors, which spread the diagonal.
  const double widest = std::clamp(10 * most / least, 1e3, 1e300);
  const Symmetrizer found = symmetrize(matrix, transposed, {.left_out = left_out, .widest_diagonal = widest});
  RowBalance balance{.scale = {}, .symmetric = found.exact};
  if (found.exact) {
    if (!found.factors.isOnes(1e-12)) balance.scale.assign(found.factors.begin(), found.factors.end());
  } else if (prefers_unit_diagonal(matrix, transposed, diagonal, left_out)) {
    balance.scale.resize(diagonal.size());
    for (Index i = 0; i < diagonal.size(); ++i) balance.scale[i] = left_out[i] != 0 ? 1 : 1 / diagonal[i];
  }
  return balance;
}

}  // namespace perpend
