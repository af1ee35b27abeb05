#include "linear/graph.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <span>

#include "base/compiler.hpp"
#include "base/numbers.hpp"

namespace perpend {

Array<int> strong_components(const SparseMatrix& matrix) {
  const auto size = static_cast<int>(matrix.cols());
  const int* start = matrix.outerIndexPtr();
  const int* row = matrix.innerIndexPtr();
  const double* value = matrix.valuePtr();
  struct Visit {
    int unknown;
    int next_entry;
    int place;  ///< In `open`.
  };
  // While an unknown is open, `low` is the earliest place in `open` that it is known to reach. Once its component is
  // closed, it is a number beyond all places, and names the component.
  Array<int> low(size, -1);
  Array<int> open;
  Array<Visit> path;
  const auto enter = [&](int j) {
    low[j] = static_cast<int>(open.size());
    path.push_back({j, start[j], low[j]});
    open.push_back(j);
  };
  int name = std::numeric_limits<int>::max();
  for (int root = 0; root < size; ++root) {
    if (low[root] < 0) enter(root);
    while (!path.empty()) {
      auto& [j, k, place] = path.back();
      for (; k < start[j + 1] && (value[k] == 0 || low[row[k]] >= 0); ++k) {
        if (value[k] != 0) low[j] = std::min(low[j], low[row[k]]);
      }
      if (k < start[j + 1]) {
        enter(row[k]);
        continue;
      }
      if (low[j] == place) {
        for (; std::ssize(open) > place; open.pop_back()) low[open.back()] = name;
        --name;
      }
      path.pop_back();
    }
  }
  for (int& component : low) component -= name + 1;
  return low;
}

double graph_dimension(const SparseMatrix& matrix) {
  const int* start = matrix.outerIndexPtr();
  const int* row = matrix.innerIndexPtr();
  const auto column_of = [=](int j) { return std::span(row + start[j], row + start[j + 1]); };
  const auto has_same_ends = [](std::span<const int> a, std::span<const int> b) {
    return !a.empty() && a.size() == b.size() && a.front() == b.front() && a.back() == b.back();
  };
  Array<int> found;
  std::vector<double> within;  // The unknowns at each distance or less.
  const auto search = [&](int root, Index enough) {
    Array<std::uint8_t> seen(matrix.cols(), 0);
    seen[root] = 1;
    found.assign(1, root);
    within.assign(1, 1);
    for (std::size_t next = 0; next < found.size() && std::ssize(found) < enough;) {
      for (const std::size_t end = found.size(); next < end; ++next) {
        constexpr std::size_t ahead = 12;
        if (next + ahead < found.size()) {
          const std::span later = column_of(found[next + ahead]);
          for (std::size_t k = 0; k < later.size(); k += 16) PERPEND_PREFETCH(later.data() + k);
        }
        const std::span column = column_of(found[next]);
        // The unknowns of a node reach much the same others.
        if (next > 0 && found[next] == found[next - 1] + 1 && has_same_ends(column, column_of(found[next - 1])))
          continue;
        for (const int i : column) {
          if (seen[i] != 0) continue;
          seen[i] = 1;
          found.push_back(i);
        }
      }
      within.push_back(static_cast<double>(found.size()));
    }
  };
  // A root may lie in a small part that stands alone, as a row of the identity does.
  for (int sample = 0; sample < 16 && 20 * std::ssize(found) <= matrix.cols(); ++sample) {
    search(static_cast<int>(scramble(sample) % matrix.cols()), matrix.cols());
  }
  // From a corner the search stays a cone until it meets the far sides.
  search(found.back(), std::ssize(found) / 4);
  const std::size_t far = within.size() - 1;
  if (far < 2) return infinity;
  const auto exponent = [&](std::size_t distance) {
    const std::size_t half = distance / 2;
    return std::log(within[distance] / within[half]) /
           std::log(static_cast<double>(distance + 1) / static_cast<double>(half + 1));
  };
  // From afar a slab looks like a surface, but its separators are as many times larger as it has layers.
  constexpr std::size_t layers_of_a_solid = 9;
  return exponent(far) < 1.5 ? exponent(far) : std::max(exponent(far), exponent(std::min(far, layers_of_a_solid)));
}

Array<int> upstream_first(const Array<int>& components) {
  Array<int> next(components.size() + 1, 0);
  for (const int component : components) ++next[component + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  Array<int> order(components.size());
  for (int j = 0; j < std::ssize(components); ++j) order[next[components[j]]++] = j;
  return order;
}

}  // namespace perpend
