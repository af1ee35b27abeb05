#include "linear/multigrid/level_matrix.hpp"

#include <algorithm>
#include <utility>

#include "base/compiler.hpp"
#include "linear/multigrid/level_assembly.hpp"
#include "linear/ordering.hpp"

namespace perpend {
namespace {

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
  team.for_rows_of(rows.usual_length()).for_each_row(size(), [a = view(), x, product](Index i) {
    a.rows.prefetch(i);
    product[i] = a.is_dropped(i) ? 0 : a.row_dot(i, x.data());
  });
}

void finish_level_matrix(LevelMatrix& matrix, int reach, const Team& team) {
  team.for_ranges(matrix.size(), [&](int begin, int end) {
    const auto part = [&](Array<int>& array) { return Eigen::ArrayXi::Map(array.data() + begin, end - begin); };
    part(matrix.middle) += part(matrix.rows.start);
  });
  if (matrix.order.set_reach(reach)) return;
  matrix.order = SweepOrder(matrix.size(), reach, team);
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
                              const Team& team, int bandwidth) {
  const Array<int> positions = order.empty() ? Array<int>() : positions_in(order, transposed.cols());
  const auto size = static_cast<int>(order.empty() ? transposed.cols() : order.size());
  const RowsView<double> source{transposed.outerIndexPtr(), transposed.innerIndexPtr(), transposed.valuePtr(),
                                static_cast<int>(transposed.nonZeros() / std::max<Index>(transposed.cols(), 1))};
  const auto put_all = [source, scales = row_scale.empty() ? nullptr : row_scale.data()](int from, LevelRow& row,
                                                                                         auto position_of) {
    const double scale = scales == nullptr ? 1 : scales[from];
    double diagonal = 0;
    row.reserve(source.start[from + 1] - source.start[from]);
    for (Index k = source.start[from], end = source.start[from + 1]; k < end; ++k) {
      const int j = position_of(source.column[k]);
      if (source.column[k] == from) {
        diagonal = scale * source.value[k];
      } else if (j >= 0 && source.value[k] != 0) {
        row.put(j, scale * source.value[k]);
      }
    }
    return diagonal;
  };
  const auto as_given = [source, put_all, scaled = !row_scale.empty()](int i, int /*worker*/, LevelRow& row) {
    source.prefetch(i);
    const int* column = source.column + source.start[i];
    const int count = source.start[i + 1] - source.start[i];
    if (scaled || count == 0 || !row.is_in_order(column[0], column[count - 1]))
      return put_all(i, row, [](int j) { return j; });
    return row.put_sorted(column, source.value + source.start[i], count);
  };
  const auto renumbered = [source, put_all, size, from = order.data(), position = positions.data()](
                              int i, int /*worker*/, LevelRow& row) {
    constexpr int ahead = 8;
    if (i + (2 * ahead) < size) {
      PERPEND_PREFETCH(source.start + from[i + (2 * ahead)]);
      source.prefetch<0>(from[i + ahead]);
    }
    return put_all(from[i], row, [position](int j) { return position[j]; });
  };
  return order.empty() ? assemble_level_matrix(team, size, transposed.nonZeros(), bandwidth, as_given)
                       : assemble_level_matrix(team, size, transposed.nonZeros(), bandwidth, renumbered);
}

}  // namespace perpend
