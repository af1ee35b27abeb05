// Classical coarsening of a system, as in the library: whole nodes are coarsened by the norms of their blocks, and
// every field is interpolated with the same weights w. A coarse node J also carries an amplitude t_J of each mode B
// that is no translation, such as a rotation. With b_J the modes' values at J's anchor, and b their mean under w,
//
//     u_i = sum_J w_iJ (u_J + (B_i - (b_J + b)/2) t_J),    t_i = sum_J w_iJ t_J.
//
// This is the interpolation of linear/multigrid/modes.hpp, for nodes that all have the same unknowns.
#pragma once

#include "near_null_space.hpp"
#include "rank_matrix.hpp"
#include "transfer.hpp"

namespace perpend::petsc {

/// A scalar matrix over the nodes, without the uncoupled unknowns.
RankMatrix nodal_matrix(const RankMatrix& matrix, const Flags& uncoupled, int fields);

/// The modes on one level after another.
class NodalModes {
 public:
  explicit NodalModes(const NearNullSpace& space);

  /// Turns the interpolation between nodes into one between unknowns, and goes on to the coarse level.
  Interpolation spread(const Interpolation& nodal);

 private:
  int fields_;
  int block_;  ///< Unknowns of a node.
  /// An array over the nodes for each field of each rotation: that of rotation m and field f is number m * fields + f.
  std::vector<Array<double>> rotations_;
};

}  // namespace perpend::petsc
