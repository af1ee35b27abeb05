// The Jacobian with its hierarchy, kept from step to step and from solve to solve for as long as it serves.
#pragma once

#include <memory>
#include <string>

#include "level_lcp.hpp"

namespace perpend::petsc {

class LinearModel {
 public:
  /// Takes the Jacobian at a new point. Returns null, or else why it has no hierarchy.
  const char* update(OwnedMat jacobian, const std::string& coarsening_prefix);
  /// The cycles converge slowly, so coarsen anew if the Jacobian changes.
  void distrust_hierarchy() { trusted_ = false; }
  void clear();

  [[nodiscard]] LevelLcp& finest() const { return *finest_; }
  /// Corrects the finest level's point on the coarse levels, from the coarsest up, with at most `steps` steps on each.
  /// A free boundary moves about a cell a step, so it is found where cells are large. Returns whether that helped.
  /// Call it between an update and the finest level's step.
  bool take_coarse_pass(PetscInt steps);

  /// The unknowns on each level.
  [[nodiscard]] std::string sizes() const;

 private:
  [[nodiscard]] bool has_drifted(Vec diagonal) const;
  bool build(OwnedMat jacobian, const std::string& coarsening_prefix);

  std::unique_ptr<Hierarchy> hierarchy_;
  std::unique_ptr<LevelLcp> finest_;
  OwnedVec coarsened_diagonal_;
  Fingerprint fingerprint_;
  Mat source_ = nullptr;  ///< The matrix that finest_ holds.
  bool symmetric_ = false;
  bool trusted_ = true;
  bool is_new_ = false;  ///< The last update built the hierarchy, whose operators are thus whole.
};

}  // namespace perpend::petsc
