#include "linear/multigrid/components.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/numbers.hpp"

namespace perpend {
namespace {

constexpr int most_components = 6;
constexpr int sampled_rows = 200;

struct Numbering {
  int count;
  int stride;  ///< 1 for node by node; the size of a field for field by field.

  [[nodiscard]] int component_of(Index i) const { return static_cast<int>(i / stride % count); }
};

/// Whether the row couples to other fields, and each such coupling cancels. Its own field may carry a mass term.
bool fields_cancel(const SparseMatrix& transposed, Index row, const Numbering& numbering) {
  std::array<double, most_components> sums{};
  const int own = numbering.component_of(row);
  double foreign = 0;
  for (SparseMatrix::InnerIterator entry(transposed, row); entry; ++entry) {
    const int component = numbering.component_of(entry.row());
    if (component == own) continue;
    sums[component] += entry.value();
    foreign += std::abs(entry.value());
  }
  return std::ranges::all_of(sums, [&](double sum) { return std::abs(sum) < 1e-4 * foreign; });
}

bool explains(const SparseMatrix& transposed, const Numbering& numbering) {
  int fitting = 0;
  for (int sample = 0; sample < sampled_rows; ++sample) {
    const auto row = static_cast<Index>(scramble(sample) % transposed.cols());
    fitting += static_cast<int>(fields_cancel(transposed, row, numbering));
    if (4 * fitting < sample - 20) return false;
  }
  return 5 * fitting >= 2 * sampled_rows;
}

}  // namespace

Components find_components(const SparseMatrix& transposed) {
  const auto size = static_cast<int>(transposed.cols());
  for (int count = most_components; count >= 2; --count) {
    if (size == 0 || size % count != 0) continue;
    for (const Numbering numbering : {Numbering{count, 1}, Numbering{count, size / count}}) {
      if (!explains(transposed, numbering)) continue;
      Components components(size);
      for (int i = 0; i < size; ++i) components[i] = static_cast<std::uint8_t>(numbering.component_of(i));
      return components;
    }
  }
  return {};
}

}  // namespace perpend
