// Systems with several unknowns a node, such as elasticity. Their nodes are coarsened as a scalar problem, and every
// field is interpolated alike. Coarsening each field by itself would give coarse operators several times as dense.
#pragma once

#include <perpend/types.hpp>

#include "linear/multigrid/galerkin.hpp"

namespace perpend {

struct NodeLayout {
  int fields = 1;
  int nodes = 0;
  bool interleaved = true;  ///< Numbered node by node; else field by field.

  [[nodiscard]] int node_of(int unknown) const { return interleaved ? unknown / fields : unknown % nodes; }
  [[nodiscard]] int field_of(int unknown) const { return interleaved ? unknown % fields : unknown / nodes; }
  [[nodiscard]] int unknown(int node, int field) const {
    return interleaved ? (node * fields) + field : (field * nodes) + node;
  }
};

/// A constant in any one field costs no energy, so most rows sum to zero over each other field's columns. The columns
/// of `transposed` hold the rows.
NodeLayout find_node_layout(const SparseMatrix& transposed);

/// A graph Laplacian of an interleaved matrix's nodes, whose couplings are the norms of its blocks.
LevelMatrix nodal_matrix(const LevelMatrix& matrix, int fields, const Team& team);

/// Turns the interpolation and the coarse numbering of nodes into those of their interleaved unknowns.
void spread_over_fields(Transfer& transfer, int fields, const Team& team);

}  // namespace perpend
