// A level whose couplings all run between a coarse and a fine unknown, as in a chain or a five-point stencil. Its fine
// unknowns can be eliminated exactly: the coarse operator is their Schur complement, and no smoothing is needed.
#pragma once

#include "linear/multigrid/coarsening.hpp"
#include "linear/multigrid/galerkin.hpp"

namespace perpend {

/// If the splitting is of that kind, with short rows, sets the transfer's interpolation and its eliminated unknowns.
bool plan_elimination(const LevelMatrix& matrix, const Splitting& splitting, const Team& team, Transfer& transfer);

}  // namespace perpend
