#pragma once

#include <perpend/types.hpp>

#include "base/memory.hpp"

namespace perpend {

/// The unknowns in the order of a breadth-first search of the matrix's graph, from a far end of each connected part.
/// Neighbours get close numbers, which narrows the band and keeps sweeps in the cache.
Array<int> breadth_first_order(const SparseMatrix& matrix);

/// position[order[k]] = k, and -1 for the unknowns below `size` that `order` leaves out.
Array<int> positions_in(const Array<int>& order, Index size);

}  // namespace perpend
