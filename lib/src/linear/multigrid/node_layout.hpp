// Finds which unknowns of a system, such as elasticity, belong to one node, and to which field each belongs.
#pragma once

#include <cstdint>
#include <perpend/types.hpp>

#include "linear/multigrid/nodes.hpp"

namespace perpend {

/// The arrays, indexed by unknown, are empty for a single field.
struct NodeLayout {
  int fields = 1;
  bool interleaved = true;  ///< Node by node; otherwise field by field.
  Array<int> node;
  Array<std::uint8_t> field;
};

/// Recognises fields by what makes them matter: a constant in any one of them costs no energy, so most rows sum to zero
/// over each field. Returns a single field otherwise.
NodeLayout find_node_layout(const SparseMatrix& transposed, const Team& team = Team());

/// Moves each unknown up to the first of its node.
void group_by_node(const NodeLayout& layout, Array<int>& order);

/// The nodes of the unknowns in `order`, which is grouped by node. An empty one stands for all, as they are.
Nodes nodes_in(const NodeLayout& layout, const Array<int>& order);

}  // namespace perpend
