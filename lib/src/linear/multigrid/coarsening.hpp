// Classical algebraic coarsening: the coarse unknowns are a subset of the fine ones, and the others are interpolated
// from those on which they depend strongly.
#pragma once

#include <cstdint>

#include "linear/multigrid/level_matrix.hpp"

namespace perpend {

/// Which field, such as a direction of displacement, each unknown belongs to. Empty if there is only one.
using Components = Array<std::uint8_t>;

/// Each row's view of its negative couplings within its own component.
struct Couplings {
  /// Entry a_ij is strong when a_ij <= threshold_i. Minus infinity in a row that smoothing alone takes care of.
  Array<double> threshold;
  /// The share of a constant that the row passes on: 1 where its entries sum to 0, less where it is held down.
  Array<double> carry;
  const Components* components = nullptr;

  [[nodiscard]] bool is_strong(int i, int j, double value) const {
    return value <= threshold[i] && (components == nullptr || (*components)[i] == (*components)[j]);
  }
};

Couplings find_couplings(const LevelMatrix& matrix, const Components& components, double strength, const Team& team);

struct Splitting {
  Array<int> coarse_of;  ///< Each unknown's number on the coarse level, or -1.
  Array<int> fine_of;    ///< Each coarse unknown's number on this level.
};

/// Every unknown with a strong coupling either is coarse or depends strongly on a coarse one.
Splitting split(const LevelMatrix& matrix, const Couplings& couplings);

}  // namespace perpend
