// The library's classical coarsening, on each rank's rows and those of its ghosts.
#pragma once

#include <optional>

#include "rank_matrix.hpp"
#include "transfer.hpp"

namespace perpend::petsc {

/// Empty if the level hardly shrinks. `uncoupled` may be null; the unknowns that it flags are left out.
std::optional<Interpolation> classical_interpolation(const RankMatrix& matrix, const Flags* uncoupled, double strength,
                                                     bool symmetric);

/// The product of two interpolations in a row, with only its largest weights. `between` is the level that it skips.
Interpolation skip_level(const Rows<float>& first, const Halo& between, Interpolation second);

}  // namespace perpend::petsc
