#include "linear/multigrid/node_layout.hpp"

#include <utility>

#include "linear/multigrid/fields_first.hpp"
#include "linear/multigrid/nodes_first.hpp"

namespace perpend {

NodeLayout find_node_layout(const SparseMatrix& transposed, const Team& team) {
  if (transposed.cols() == 0) return {};
  NodeLayout layout = find_nodes_first(transposed, team);
  return layout.fields > 1 ? std::move(layout) : find_fields_first(transposed);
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
