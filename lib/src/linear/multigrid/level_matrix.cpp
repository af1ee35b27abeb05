#include "linear/multigrid/level_matrix.hpp"

#include <algorithm>
#include <cstdlib>
#include <utility>

#include "linear/ordering.hpp"

namespace perpend {
namespace {

/// Adding two keeps the larger, which turns Team::sum into a maximum.
struct Largest {
  int value = 0;
  Largest operator+(Largest other) const { return {std::max(value, other.value)}; }
};

void split_again(LevelMatrix& matrix, int i) {
  Rows<double>& rows = matrix.rows;
  const SweepOrder::Precedence is_earlier = matrix.order.before(i);
  int middle = rows.start[i];
  for (int k = middle; k < rows.start[i + 1]; ++k) {
    if (!is_earlier(rows.column[k])) continue;
    std::swap(rows.column[k], rows.column[middle]);
    std::swap(rows.value[k], rows.value[middle++]);
  }
  matrix.middle[i] = middle;
}

}  // namespace

bool LevelMatrix::has_positive_diagonal() const {
  return std::ranges::all_of(diagonal, [](double value) { return inverse_or_zero(value) > 0; });
}

void LevelMatrix::multiply(ConstValues x, Values product, const Team& team) const {
  team.for_each(size(), [a = view(), x, product](int i) { product[i] = a.is_dropped(i) ? 0 : a.row_dot(i, x.data()); });
}

void finish_level_matrix(LevelMatrix& matrix, const Team& team) {
  const Rows<double>& rows = matrix.rows;
  matrix.inverse.resize(matrix.size());
  team.for_each(matrix.size(), [&](int i) {
    matrix.middle[i] += rows.start[i];
    matrix.inverse[i] = inverse_or_zero(matrix.diagonal[i]);
  });
  const Largest reach = team.sum(matrix.size(), [view = rows.view()](int i) {
    int longest = 0;
    for (int k = view.start[i]; k < view.start[i + 1]; ++k) longest = std::max(longest, std::abs(view.column[k] - i));
    return Largest{longest};
  });
  if (matrix.order.set_reach(reach.value)) return;
  matrix.order = SweepOrder(matrix.size(), reach.value, team);
  team.for_each(matrix.size(), [&](int i) { split_again(matrix, i); });
}

bool couplings_agree(const LevelMatrix& first, const LevelMatrix& second, double limit, const Team& team) {
  if (first.rows.start != second.rows.start || first.rows.column != second.rows.column) return false;
  const auto differs = [a = first.view(), b = second.view(), limit](int i) {
    const double ratio = a.diagonal[i] / b.diagonal[i];
    double difference = 0;
    for (int k = a.rows.start[i]; k < a.rows.start[i + 1]; ++k) {
      difference += std::abs(a.rows.value[k] - (ratio * b.rows.value[k]));
    }
    return difference <= limit * a.diagonal[i] ? 0 : 1;
  };
  return team.sum(first.size(), differs) == 0;
}

LevelMatrix make_level_matrix(const SparseMatrix& transposed, const Array<int>& order, const Array<double>& row_scale,
                              const Team& team) {
  const bool renumbered = !order.empty();
  const Array<int> position = renumbered ? positions_in(order, transposed.cols()) : Array<int>();
  const int* start = transposed.outerIndexPtr();
  const int* column = transposed.innerIndexPtr();
  const double* value = transposed.valuePtr();
  const auto size = static_cast<int>(renumbered ? order.size() : transposed.cols());
  const auto source = [&](int i) { return renumbered ? order[i] : i; };
  constexpr int ahead = 8;
  return assemble_level_matrix(
      team, size, transposed.nonZeros() * 5 / 4, 0,
      [&](int i, int /*worker*/) {
        if (renumbered && i + (2 * ahead) < size) {
          __builtin_prefetch(start + order[i + (2 * ahead)]);
          __builtin_prefetch(column + start[order[i + ahead]]);
          __builtin_prefetch(value + start[order[i + ahead]]);
        }
        return start[source(i) + 1] - start[source(i)];
      },
      [&](int i, int /*worker*/, auto put) {
        const int row = source(i);
        const double scale = row_scale.empty() ? 1 : row_scale[row];
        for (int k = start[row], end = start[row + 1]; k < end; ++k) {
          const int j = renumbered ? position[column[k]] : column[k];
          if (j >= 0 && value[k] != 0) put(j, scale * value[k]);
        }
      });
}

}  // namespace perpend
