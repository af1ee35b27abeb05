#include "linear/multigrid/node_layout.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "base/numbers.hpp"

namespace perpend {
namespace {

constexpr int most_fields = 6;
constexpr int sampled_rows = 200;

/// Whether the row couples to other fields, and each such coupling cancels. Its own field may carry a mass term.
template <class FieldOf>
bool fields_cancel(const SparseMatrix& transposed, int row, FieldOf field_of) {
  std::array<double, most_fields> sums{};
  const int own = field_of(row);
  double foreign = 0;
  for (SparseMatrix::InnerIterator entry(transposed, row); entry; ++entry) {
    const int field = field_of(entry.index());
    if (field == own) continue;
    sums[field] += entry.value();
    foreign += std::abs(entry.value());
  }
  return std::ranges::all_of(sums, [&](double sum) { return std::abs(sum) < 1e-4 * foreign; });
}

/// Whether a good share of the numbers below `size` pass the test. Gives up early if few do.
template <class Test>
bool is_common(int size, Test test) {
  int passed = 0;
  for (int sample = 0; sample < sampled_rows; ++sample) {
    passed += static_cast<int>(test(static_cast<int>(scramble(sample) % size)));
    if (4 * passed < sample - 20) return false;
  }
  return 5 * passed >= 2 * sampled_rows;
}

template <class FieldOf>
bool explains(const SparseMatrix& transposed, FieldOf field_of) {
  return is_common(static_cast<int>(transposed.cols()),
                   [&](int row) { return fields_cancel(transposed, row, field_of); });
}

/// For nodes that all have every field.
NodeLayout find_regular_layout(const SparseMatrix& transposed) {
  const auto size = static_cast<int>(transposed.cols());
  for (int fields = most_fields; fields >= 2; --fields) {
    if (size % fields != 0) continue;
    for (const bool interleaved : {true, false}) {
      const auto field_of = [=](int i) { return interleaved ? i % fields : i / (size / fields); };
      if (!explains(transposed, field_of)) continue;
      NodeLayout layout{fields, interleaved, Array<int>(size), Array<std::uint8_t>(size)};
      for (int i = 0; i < size; ++i) {
        layout.node[i] = interleaved ? i / fields : i % (size / fields);
        layout.field[i] = static_cast<std::uint8_t>(field_of(i));
      }
      return layout;
    }
  }
  return {};
}

bool have_one_pattern(const SparseMatrix& transposed, int i, int j) {
  const auto pattern = [&](int row) {
    const int* start = transposed.outerIndexPtr() + row;
    return std::span(transposed.innerIndexPtr() + start[0], start[1] - start[0]);
  };
  return j >= 0 && j < transposed.cols() && std::ranges::equal(pattern(i), pattern(j));
}

/// After a deleted unknown, counting in steps still tells the fields apart, but joins parts of different nodes.
bool splits_twins(const SparseMatrix& transposed, const NodeLayout& layout) {
  for (int i = layout.fields; layout.interleaved && i < transposed.cols(); i += layout.fields) {
    if (have_one_pattern(transposed, i - 1, i)) return true;
  }
  return false;
}

/// Finds the fields of a node that lacks some. `roles` holds the field of each unknown of a whole node, and for the
/// rest a code that tells nodes of different sizes, and the places within them, apart. Along a wall, unknowns with one
/// code are of one field, which is the one that makes the row cancel. Fields ascend in a node.
void infer_fields(const SparseMatrix& transposed, const Array<std::uint8_t>& roles, int begin, int end,
                  NodeLayout& layout) {
  for (int i = begin; i < end; ++i) {
    std::array<double, most_fields> sums{};
    double alike = 0;
    for (SparseMatrix::InnerIterator entry(transposed, i); entry; ++entry) {
      const int role = roles[entry.index()];
      if (role < most_fields) sums[role] += entry.value();
      if (role == roles[i]) alike += entry.value();
    }
    const int least = i == begin ? 0 : layout.field[i - 1] + 1;
    const std::span candidates = std::span(sums).subspan(least, layout.fields - (end - i) - least + 1);
    const auto best = std::ranges::min_element(candidates, {}, [&](double sum) { return std::abs(sum + alike); });
    layout.field[i] = static_cast<std::uint8_t>(least + (best - candidates.begin()));
  }
}

/// For a system from which single components were deleted, as on a plane of symmetry. Assembly leaves the unknowns of
/// a node next to each other, with one pattern.
NodeLayout find_ragged_layout(const SparseMatrix& transposed) {
  const auto size = static_cast<int>(transposed.cols());
  const auto has_twin = [&](int i) {
    return have_one_pattern(transposed, i, i - 1) || have_one_pattern(transposed, i, i + 1);
  };
  if (!is_common(size, has_twin)) return {};
  Array<int> start;
  std::array<int, most_fields + 1> unknowns_by_node_size{};
  for (int begin = 0, end = 1; begin < size; begin = end++) {
    while (end - begin < most_fields && have_one_pattern(transposed, begin, end)) ++end;
    start.push_back(begin);
    unknowns_by_node_size[end - begin] += end - begin;
  }
  start.push_back(size);
  const auto fields = static_cast<int>(std::ranges::max_element(unknowns_by_node_size) - unknowns_by_node_size.begin());
  if (fields < 2) return {};

  NodeLayout layout{fields, true, Array<int>(size), Array<std::uint8_t>(size)};
  std::vector<std::pair<int, int>> partial;
  for (int run = 0, node = 0; start[run] < size; ++run) {
    for (int begin = start[run]; begin < start[run + 1]; begin += fields, ++node) {
      const int count = std::min(fields, start[run + 1] - begin);
      if (count < fields) partial.emplace_back(begin, begin + count);
      for (int k = 0; k < count; ++k) {
        layout.node[begin + k] = node;
        layout.field[begin + k] = static_cast<std::uint8_t>(count < fields ? (count * most_fields) + k : k);
      }
    }
  }
  const Array<std::uint8_t> roles = layout.field;
  for (const auto& [begin, end] : partial) infer_fields(transposed, roles, begin, end, layout);
  return explains(transposed, [&](int i) { return layout.field[i]; }) ? std::move(layout) : NodeLayout();
}

}  // namespace

NodeLayout find_node_layout(const SparseMatrix& transposed) {
  if (transposed.cols() == 0) return {};
  NodeLayout regular = find_regular_layout(transposed);
  if (regular.fields > 1 && !splits_twins(transposed, regular)) return regular;
  NodeLayout ragged = find_ragged_layout(transposed);
  return ragged.fields > 1 ? std::move(ragged) : std::move(regular);
}

void group_by_node(const NodeLayout& layout, Array<int>& order) {
  Array<int> remaining(layout.node.size(), 0);
  for (const int i : order) ++remaining[layout.node[i]];
  Array<int> next_place(layout.node.size());
  Array<int> grouped(order.size());
  int placed = 0;
  for (const int i : order) {
    const int node = layout.node[i];
    if (remaining[node] > 0) next_place[node] = std::exchange(placed, placed + std::exchange(remaining[node], 0));
    grouped[next_place[node]++] = i;
  }
  order = std::move(grouped);
}

Nodes nodes_in(const NodeLayout& layout, const Array<int>& order) {
  Nodes nodes{.fields = layout.fields, .start = {}, .field = {}};
  const auto size = static_cast<int>(order.empty() ? layout.node.size() : order.size());
  for (int k = 0, last_node = -1; k < size && layout.fields > 1; ++k) {
    const int i = order.empty() ? k : order[k];
    if (std::exchange(last_node, layout.node[i]) != layout.node[i]) nodes.start.push_back(k);
    nodes.field.push_back(layout.field[i]);
  }
  nodes.start.push_back(size);
  return nodes;
}

}  // namespace perpend
