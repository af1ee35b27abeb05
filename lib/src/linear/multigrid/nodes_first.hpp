#pragma once

#include "linear/multigrid/node_layout.hpp"

namespace perpend {

/// Recognises a system that is numbered node by node, from which single components may have been deleted, as on a
/// plane of symmetry. Returns a single field otherwise.
NodeLayout find_nodes_first(const SparseMatrix& transposed, const Team& team);

}  // namespace perpend
