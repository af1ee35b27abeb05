#pragma once

#include <perpend/types.hpp>

#include "linear/multigrid/coarsening.hpp"

namespace perpend {

/// Recognises a system with several unknowns a node, numbered node by node or field by field, such as elasticity.
/// There a constant in any one field costs no energy, so most rows sum to zero over each field's columns separately.
/// The columns of `transposed` hold the rows. Empty for a scalar problem.
Components find_components(const SparseMatrix& transposed);

}  // namespace perpend
