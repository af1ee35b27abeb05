#include "rank_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/numbers.hpp"
#include "local_rows.hpp"

namespace perpend::petsc {
namespace {

/// Calls take(k, column, value) with the place in `matrix` of each entry off the diagonal. Returns the diagonal entry.
template <class Take>
double lay_out(const LocalRows& given, int i, RankMatrix& matrix, Take take) {
  const int first = matrix.rows.start[i];
  RowLayout layout(i, matrix.rows.start[i + 1] - first);
  double diagonal = 0;
  given.for_row(i, [&](int j, double value) {
    if (j == i)
      diagonal = value;
    else
      take(first + layout.place(j), j, value);
  });
  matrix.middle[i] = first + layout.earlier();
  return diagonal;
}

bool has_shape_of(const LocalRows& given, const RankMatrix& matrix) {
  const Numbering& numbering = matrix.numbering();
  if (given.size() != matrix.size() || std::ssize(given.ghosts()) != numbering.extent() - numbering.own()) return false;
  for (int j = numbering.own(); j < numbering.extent(); ++j) {
    if (given.ghosts()[j - numbering.own()] != numbering.global(j)) return false;
  }
  for (int i = 0; i < matrix.size(); ++i) {
    if (std::cmp_not_equal(given.length(i) - 1, matrix.rows.start[i + 1] - matrix.rows.start[i])) return false;
  }
  return true;
}

}  // namespace

void RankMatrix::finish() {
  const int own = size();
  int reach = 0;
  for (int i = 0; i < own; ++i) {
    bool has_ghost = false;
    for (int k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) {
      const int j = rows.column[k];
      has_ghost |= j >= own;
      reach = std::max(reach, j < own ? std::abs(j - i) : 0);
    }
    if (has_ghost) border.push_back(i);
  }
  order = SweepOrder(own, reach, Team());
  weight.resize(size());
  update_weights();
}

void RankMatrix::update_weights() {
  std::ranges::transform(diagonal, weight.begin(), inverse_or_zero);
  for (const int i : border) {
    double foreign = 0;
    for (int k = middle[i]; k < rows.start[i + 1]; ++k)
      foreign += rows.column[k] >= size() ? std::abs(rows.value[k]) : 0;
    // Twice the damped diagonal must exceed diagonal + foreign; here it does by half the diagonal.
    weight[i] = std::min(weight[i], 1 / ((0.75 * std::abs(diagonal[i])) + (0.5 * foreign)));
  }
}

RankMatrix read_matrix(Mat aij) {
  const LocalRows given(aij);
  const int size = given.size();
  RankMatrix matrix{.halo = Halo(given.column_numbering(comm_of(aij))),
                    .rows = {Array<int>(size + 1, 0), {}, {}},
                    .middle = Array<int>(size),
                    .diagonal = Array<double>(size)};
  Rows<double>& rows = matrix.rows;
  for (int i = 0; i < size; ++i) rows.start[i + 1] = checked_entry_count(rows.start[i] + given.length(i) - 1);
  rows.column.reserve(rows.entries() + 4);
  rows.value.reserve(rows.entries() + 4);
  rows.pad();
  for (int i = 0; i < size; ++i) {
    matrix.diagonal[i] = lay_out(given, i, matrix, [&](int k, int j, double value) {
      rows.column[k] = j;
      rows.value[k] = value;
    });
  }
  matrix.finish();
  return matrix;
}

Change read_values(Mat aij, RankMatrix& matrix) {
  const LocalRows given(aij);
  bool moved = !has_shape_of(given, matrix);
  bool differs = false;
  for (int i = 0; i < matrix.size() && !moved; ++i) {
    const double diagonal = lay_out(given, i, matrix, [&](int k, int j, double value) {
      moved |= matrix.rows.column[k] != j;
      if (matrix.rows.value[k] == value) return;
      matrix.rows.value[k] = value;
      differs = true;
    });
    differs |= std::exchange(matrix.diagonal[i], diagonal) != diagonal;
  }
  if (differs) matrix.update_weights();
  const auto [patterns, values] = over_ranks(aij, std::array{moved ? 1.0 : 0.0, differs ? 1.0 : 0.0});
  return patterns > 0 ? Change::pattern : values > 0 ? Change::values : Change::none;
}

Flags uncoupled_rows(const RankMatrix& matrix) {
  const Rows<double>& rows = matrix.rows;
  Flags uncoupled(matrix.numbering().extent());
  for (int i = 0; i < matrix.size(); ++i) {
    uncoupled[i] = static_cast<std::uint8_t>(std::all_of(
        rows.value.begin() + rows.start[i], rows.value.begin() + rows.start[i + 1], [](double a) { return a == 0; }));
  }
  matrix.halo.fetch(uncoupled);
  return uncoupled;
}

// Whether u'Av = v'Au for random u and v.
bool is_symmetric(const RankMatrix& matrix, const Flags& uncoupled) {
  const Numbering& numbering = matrix.numbering();
  const auto probe = [&](std::uint64_t seed) {
    Array<double> entries(numbering.extent());
    for (int i = 0; i < numbering.extent(); ++i)
      entries[i] = uncoupled[i] != 0 ? 0 : scrambled_fraction(seed + numbering.global(i)) - 0.5;
    return entries;
  };
  const Array<double> u = probe(0);
  const Array<double> v = probe(numbering.total());
  const LevelView a = matrix.view();
  std::array<double, 2> sums{};
  for (int i = 0; i < matrix.size(); ++i) {
    a.rows.prefetch(i);
    const double term = u[i] * a.row_dot(i, v.data());
    sums[0] += term - (v[i] * a.row_dot(i, u.data()));
    sums[1] += term * term;
  }
  const auto [difference, squared_terms] = over_ranks(numbering.comm(), sums);
  return std::abs(difference) <= 1e-10 * std::sqrt(squared_terms);
}

}  // namespace perpend::petsc
