#include "linear/ordering.hpp"

#include <cstdint>

#include "base/compiler.hpp"

namespace perpend {
namespace {

/// Appends what can be reached from `root` through unknowns whose mark is below `mark`. Returns the new end.
int search_from(const SparseMatrix& matrix, int root, std::uint8_t mark, Array<std::uint8_t>& marks, Array<int>& order,
                int end) {
  const int* start = matrix.outerIndexPtr();
  const int* row = matrix.innerIndexPtr();
  constexpr int ahead = 8;
  marks[root] = mark;
  order[end++] = root;
  for (int next = end - 1; next < end; ++next) {
    if (next + (2 * ahead) < end) {
      PERPEND_PREFETCH(start + order[next + (2 * ahead)]);
      PERPEND_PREFETCH(row + start[order[next + ahead]]);
    }
    const int j = order[next];
    for (int k = start[j], last = start[j + 1]; k < last; ++k) {
      const int i = row[k];
      if (marks[i] >= mark) continue;
      marks[i] = mark;
      order[end++] = i;
    }
  }
  return end;
}

}  // namespace

Array<int> breadth_first_order(const SparseMatrix& matrix) {
  constexpr std::uint8_t probed = 1;
  constexpr std::uint8_t placed = 2;
  const auto size = static_cast<int>(matrix.cols());
  Array<std::uint8_t> marks(size, 0);
  Array<int> order(size);
  int end = 0;
  for (int root = 0; root < size; ++root) {
    if (marks[root] == 0) {
      const int far_end = order[search_from(matrix, root, probed, marks, order, end) - 1];
      end = search_from(matrix, far_end, placed, marks, order, end);
    }
    // Where couplings go one way only, the far end may not lead back to the root.
    if (marks[root] != placed) end = search_from(matrix, root, placed, marks, order, end);
  }
  return order;
}

Array<int> positions_in(const Array<int>& order, Index size) {
  Array<int> position(size, -1);
  for (std::size_t k = 0; k < order.size(); ++k) position[order[k]] = static_cast<int>(k);
  return position;
}

}  // namespace perpend
