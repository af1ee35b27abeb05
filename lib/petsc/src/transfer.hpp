// Interpolation between two levels, as one of PETSc's algebraic multigrid preconditioners finds it.
#pragma once

#include <string>
#include <vector>

#include "local_rows.hpp"

namespace perpend::petsc {

class Transfer {
 public:
  /// Each column's largest weight must be about 1: that row is the coarse unknown's anchor on the fine level.
  explicit Transfer(OwnedMat interpolation);

  [[nodiscard]] Mat interpolation() const { return interpolation_; }

  /// Gives each coarse unknown the room, or distance to a bound, that its anchor has. A fine unknown with far less room
  /// than all those it is interpolated from passes on its own: a spike between anchors would otherwise go unseen.
  void restrict_room(Vec fine_room, Vec coarse_room) const;

 private:
  template <class Offer>
  void take_least(Vec coarse, Offer offer) const;

  OwnedMat interpolation_;
  Ghosts ghosts_;
};

/// From the finest level down; empty if the matrix does not coarsen. The PC takes options under `prefix`.
std::vector<Transfer> coarsen(Mat matrix, const std::string& prefix);

}  // namespace perpend::petsc
