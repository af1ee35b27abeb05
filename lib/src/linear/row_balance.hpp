// Galerkin coarsening adds rows together, so it needs them in like units. This recovers those from the matrix.
#pragma once

#include <cstdint>
#include <perpend/types.hpp>

#include "base/memory.hpp"

namespace perpend {

struct RowBalance {
  Array<double> scale;     ///< A factor for each row; empty if the rows are best left as they are.
  bool symmetric = false;  ///< Whether the scaled matrix is.
};

/// Only the unknowns that are not `left_out` count, and their diagonal entries must be positive.
RowBalance balance_rows(const SparseMatrix& matrix, const SparseMatrix& transposed,
                        const Array<std::uint8_t>& left_out);

}  // namespace perpend
