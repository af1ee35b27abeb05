// A level whose couplings all run between two sets of unknowns, as in a chain or a five-point stencil. One set can be
// eliminated exactly: the coarse operator is its Schur complement, and neither smoothing nor a stored P is needed.
#pragma once

#include "linear/multigrid/galerkin.hpp"

namespace perpend {

/// Sets the transfer and returns true if the level is of that kind, with short rows.
bool plan_elimination(const LevelMatrix& matrix, Transfer& transfer);

}  // namespace perpend
