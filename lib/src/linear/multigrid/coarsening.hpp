// Classical algebraic coarsening (Ruge and Stueben): the coarse unknowns are a subset of the fine ones, and the others
// are interpolated from those on which they depend strongly.
#pragma once

#include "linear/multigrid/level_matrix.hpp"

namespace perpend {

/// Coarsening stops when a level hardly shrinks,
constexpr double least_shrinkage = 0.85;
/// or when the operators together outgrow the finest by this factor.
constexpr double most_entry_growth = 8;
/// The most couplings in a row of a star stencil, whose unknowns fall into two colours.
constexpr int longest_star = 6;
/// A level this small is factored as a dense matrix.
constexpr int largest_coarsest_size = 64;
/// The norms of blocks vary more than scalar couplings do. At the full strength, tetrahedra coarsen too slowly.
constexpr double nodal_strength = 0.4;
/// A node counts as held down only if each field is, by at least this share of their mean. Interpolation that faded
/// towards a wall would not serve the fields that slide along it.
constexpr double least_hold = 0.1;

/// Each row's view of its negative couplings.
struct Couplings {
  /// Entry a_ij is strong when a_ij <= threshold_i. Minus infinity in a row that smoothing alone takes care of.
  Array<double> threshold;
  /// The share of a constant that the row passes on: 1 where its entries sum to 0, less where it is held down.
  Array<double> carry;
};

Couplings find_couplings(const LevelMatrix& matrix, double strength, const Team& team);

struct Splitting {
  Array<int> coarse_of;  ///< Each unknown's number on the coarse level, or -1.
  Array<int> fine_of;    ///< Each coarse unknown's number on this level.
};

/// Every unknown with a strong coupling either is coarse or depends strongly on a coarse one.
Splitting split(const LevelMatrix& matrix, const Couplings& couplings);

}  // namespace perpend
