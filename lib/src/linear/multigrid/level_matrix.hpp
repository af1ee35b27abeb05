// One level's operator, laid out for Gauss-Seidel: the diagonal apart, and each row's other entries split into those
// that a forward sweep has already visited and those that it has not.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <perpend/types.hpp>
#include <vector>

#include "linear/krylov/krylov.hpp"
#include "linear/multigrid/rows.hpp"
#include "linear/multigrid/sweep_order.hpp"

namespace perpend {

/// A LevelMatrix by pointer, for loops over its rows.
struct LevelView {
  RowsView<double> rows;
  const int* middle;
  const double* diagonal;
  const double* inverse;

  /// By the bits, which takes fewer instructions.
  [[nodiscard]] bool is_dropped(Index i) const { return std::bit_cast<std::uint64_t>(inverse[i]) == 0; }
  /// The product of x with row i's earlier entries, its later ones, or both.
  [[nodiscard]] double earlier_dot(Index i, const double* x) const { return rows.dot(rows.start[i], middle[i], x); }
  [[nodiscard]] double later_dot(Index i, const double* x) const { return rows.dot(middle[i], rows.start[i + 1], x); }
  /// Row i of the whole matrix, dropped unknowns included, times x.
  [[nodiscard]] double row_dot(Index i, const double* x) const { return (diagonal[i] * x[i]) + rows.dot(i, x); }
};

struct LevelMatrix {
  Rows<double> rows;
  Array<int> middle;  ///< Where a row's later entries begin.
  Array<double> diagonal;
  /// 1 / diagonal, or 0 for an unknown that is dropped from the linear system.
  Array<double> inverse;
  SweepOrder order;

  [[nodiscard]] int size() const { return rows.size(); }
  [[nodiscard]] bool is_dropped(int i) const { return inverse[i] == 0; }
  [[nodiscard]] bool has_positive_diagonal() const;
  /// The rows of dropped unknowns give zero.
  void multiply(ConstValues x, Values product, const Team& team) const;
  [[nodiscard]] LevelView view() const { return {rows.view(), middle.data(), diagonal.data(), inverse.data()}; }
};

constexpr double least_usable_diagonal = 1e-300;
inline double inverse_or_zero(double diagonal) { return diagonal > least_usable_diagonal ? 1 / diagonal : 0; }

/// Whether the patterns agree, and in each row the couplings, as shares of the diagonal, differ by at most `limit` in
/// all.
bool couplings_agree(const LevelMatrix& first, const LevelMatrix& second, double limit, const Team& team);

/// From a canonical matrix whose columns hold the wanted rows. With `order`, row k is that matrix's order[k], and
/// unknowns that it leaves out are dropped. With `row_scale`, indexed like the source, rows are multiplied by it.
/// `bandwidth` is that of the result, or 0 if it is not known.
LevelMatrix make_level_matrix(const SparseMatrix& transposed, const Array<int>& order, const Array<double>& row_scale,
                              const Team& team, int bandwidth = 0);

}  // namespace perpend
