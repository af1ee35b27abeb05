#pragma once

#include "linear/multigrid/coarsening.hpp"

namespace perpend {

/// The interpolation P, with at most about `points` entries a row. Single precision suffices, since P only defines the
/// coarse space, and all products with it are summed in double.
Rows<float> make_interpolation(const LevelMatrix& matrix, const Couplings& couplings, const Splitting& splitting,
                               int points, bool symmetric, const Team& team);

}  // namespace perpend
