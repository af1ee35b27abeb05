// The coarse-to-fine pass. A free boundary moves about one cell a step, so it is found on coarse levels, where cells
// are large, and each finer level only adjusts it.
//
// A coarse level solves for a correction e to the finer level's point x: its matrix is P'AP, its q is P'(Ax + q), and
// its bounds are the room that x has at the coarse unknowns. Interpolating a correction, not x itself, keeps the error
// of P away from the contact set, where an irregular mesh would otherwise drown the obstacle's curvature in noise.
#pragma once

#include <vector>

#include "methods/multilevel/stepper.hpp"

namespace perpend {

class CoarsePass {
 public:
  CoarsePass(Hierarchy& hierarchy, Stepper& stepper);

  /// Corrects the finest level's point, on which the stepper works before and after. Takes at most `steps` steps a
  /// level.
  /// `forces_known` says that the point comes from steps, so that the forces at its bounds are about right.
  void run(const LevelProblem& finest, int steps, bool forces_known, const std::function<bool()>& has_time);

 private:
  void restrict_problem(const LevelProblem& fine, LevelData& coarse) const;
  void improve(const LevelProblem& problem, int steps, const std::function<bool()>& has_time);
  void interpolate(const LevelData& coarse, const LevelProblem& fine) const;

  Hierarchy* hierarchy_;
  Stepper* stepper_;
  std::vector<LevelData> data_;  ///< Of level 1 onwards.
};

}  // namespace perpend
