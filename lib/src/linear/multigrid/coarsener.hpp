// Chooses the transfers of a hierarchy, from the finest level down: between single unknowns, between nodes with all
// fields alike, or between nodes so that modes are reproduced.
#pragma once

#include <optional>

#include "linear/multigrid/hierarchy.hpp"

namespace perpend {

class Coarsener {
 public:
  Coarsener(const LevelMatrix& finest, const MultigridSettings& settings, Team team, Nodes nodes, Modes modes);

  /// Sets the transfer from the next level. False if there is no useful one.
  bool coarsen(const LevelMatrix& fine, Transfer& transfer);
  [[nodiscard]] bool reproduces_modes() const { return modes_.count() > 0; }

 private:
  bool plan_transfer(const LevelMatrix& matrix, Transfer& transfer) const;
  bool coarsen_fields(const LevelMatrix& fine, Transfer& transfer);
  bool coarsen_modes(Transfer& transfer);

  MultigridSettings settings_;
  Team team_;
  Nodes nodes_;
  Modes modes_;
  std::optional<LevelMatrix> nodal_;  ///< Of the level to be coarsened next, if it is known.
};

}  // namespace perpend
