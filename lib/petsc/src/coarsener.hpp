// Chooses the interpolations of a hierarchy, from the finest level down: classically between single unknowns or between
// nodes, or else as hypre or GAMG finds them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "nodes.hpp"

namespace perpend::petsc {

struct CoarseningSettings {
  std::string prefix;  ///< Of the options.
  bool lean = false;
};

class Coarsener {
 public:
  /// `finest` is the copy of `aij`.
  Coarsener(Mat aij, const RankMatrix& finest, const NearNullSpace& space, const CoarseningSettings& settings);

  /// From the next level, if there is a useful one. Call it for one level after another.
  std::optional<Interpolation> coarsen(const RankMatrix& fine, const Flags& uncoupled, bool symmetric);

 private:
  [[nodiscard]] std::optional<Interpolation> classical(const RankMatrix& matrix, const Flags* uncoupled,
                                                       bool symmetric) const;

  int level_ = 0;
  bool lean_;
  double strength_;
  std::optional<std::vector<Interpolation>> from_pc_;
  /// Blocks that mix displacements and rotations have no natural norm, so a system's nodes are coarsened beside it.
  std::optional<RankMatrix> nodal_;
  std::optional<NodalModes> modes_;
};

}  // namespace perpend::petsc
