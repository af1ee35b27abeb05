// Systems with several unknowns a node, such as elasticity. Their coarse levels keep whole nodes, and interpolate every
// field with the same weights.
#pragma once

#include <cstdint>

#include "linear/multigrid/galerkin.hpp"

namespace perpend {

/// Of a level that is numbered node by node. A node may lack some fields, whose values are then zero.
struct Nodes {
  int fields = 1;
  Array<int> start;           ///< Each node's first unknown, and then their number.
  Array<std::uint8_t> field;  ///< Of each unknown.
};

/// A scalar matrix over the nodes, whose couplings are the norms of the blocks.
LevelMatrix nodal_matrix(const LevelMatrix& matrix, const Nodes& nodes, const Team& team);

/// Turns a transfer between nodes into one between their unknowns. Returns the coarse level's nodes.
Nodes spread_over_fields(Transfer& transfer, const Nodes& nodes, const Team& team);

}  // namespace perpend
