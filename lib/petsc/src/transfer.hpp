// Interpolation between two levels, and what the coarse-to-fine pass carries along it.
#pragma once

#include "base/flags.hpp"
#include "halo.hpp"

namespace perpend::petsc {

/// A rank's rows of P, as coarsening leaves them.
struct Interpolation {
  Numbering coarse;
  Rows<float> rows;
  int block = 1;    ///< Unknowns of a coarse node.
  int bounded = 1;  ///< So many of them take bounds. The rest, such as rotations, are not the value of a fine unknown.
};

/// A fine unknown that takes this much of a coarse one is its anchor. Each bounded one should have an anchor.
constexpr float anchor_weight = 1 - 1e-6F;

class Transfer {
 public:
  /// Adds to `given.coarse` the ghosts that the fine level's ghosts are interpolated from.
  Transfer(const Halo& fine, Interpolation& given);

  /// P, with the rows of the fine level's ghosts.
  [[nodiscard]] const Rows<float>& interpolation() const { return interpolation_; }
  /// The transpose of this rank's own rows of P. It has rows for the coarse level's own unknowns and its first ghosts.
  [[nodiscard]] const Rows<float>& restriction() const { return restriction_; }
  [[nodiscard]] int block() const { return block_; }
  [[nodiscard]] bool has_rotations() const { return has_rotations_; }

  /// P' times `values`.
  void restrict_values(const double* values, const Halo& coarse, Array<double>& result) const;

  // A room is the distance to a bound. The coarse ones include the ghosts.

  /// Each coarse unknown gets its anchor's.
  [[nodiscard]] Array<double> anchor_rooms(const Array<double>& room, const Halo& coarse) const;
  /// Likewise, but a fine unknown with far less room than all those it is interpolated from passes on its own.
  [[nodiscard]] Array<double> restrict_rooms(const Array<double>& room, const Halo& coarse) const;

 private:
  Rows<float> restriction_;
  Rows<float> interpolation_;
  Flags takes_bounds_;
  int block_;
  bool has_rotations_;
};

}  // namespace perpend::petsc
