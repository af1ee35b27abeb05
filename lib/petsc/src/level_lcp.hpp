// The LCP on one level, for a correction x to a finer or earlier point: F = Ax + q, and the bounds are that point's
// room.
//
// A step drops the unknowns that press on a bound, corrects the rest by truncated multigrid, clips, and smooths. The
// correction is halved until the whole step lowers the energy x'Ax/2 + q'x, which smoothing alone always does. Without
// symmetry there is no energy, and a step that does not raise the residual much passes as well.
#pragma once

#include "hierarchy.hpp"

namespace perpend::petsc {

struct StepGoal {
  double reduction = 0;          ///< Of the linear residual, while the set of dropped unknowns is still changing.
  double settled_reduction = 0;  ///< Once it is not.
  PetscInt most_iterations = 0;
};

struct StepReport {
  double changes = 0;  ///< Unknowns that were newly dropped or taken back.
  LinearReport linear{};
  double length = 1;
};

class LevelLcp {
 public:
  /// `matrix` is the level's, untruncated.
  LevelLcp(Hierarchy& hierarchy, int level, OwnedMat matrix, bool symmetric);
  LevelLcp(const LevelLcp&) = delete;
  LevelLcp& operator=(const LevelLcp&) = delete;
  ~LevelLcp() { hierarchy_->forget_truncation(); }

  /// The problem about a point, with F's value there. Both of these start at zero and smooth.
  void pose(Vec point, Vec value, Vec lower, Vec upper);
  /// The Galerkin problem about the finer level's current point.
  void pose_below(LevelLcp& finer);

  StepReport step(const StepGoal& goal);
  /// Interpolates the coarser level's correction. Returns false, with nothing changed, if that does not help.
  bool take_correction(const LevelLcp& coarser);

  /// Leaves the untruncated Galerkin operators in the hierarchy.
  void restore_hierarchy();
  /// For a new matrix of the same pattern.
  void replace_matrix(OwnedMat matrix, bool symmetric);

  [[nodiscard]] Vec x() const { return x_; }
  [[nodiscard]] Vec f() const { return f_; }
  [[nodiscard]] PetscInt global_size() const;

 private:
  void start();
  void smooth_and_evaluate();
  double choose_kept();
  void remember_point();
  bool try_length(double length);

  Hierarchy* hierarchy_;
  int level_;
  OwnedMat matrix_;
  bool symmetric_;
  Smoother smoother_;
  OwnedVec coupled_;
  OwnedVec kept_;
  OwnedVec q_, lower_, upper_, x_, f_;
  OwnedVec previous_x_, previous_f_, correction_;
};

}  // namespace perpend::petsc
