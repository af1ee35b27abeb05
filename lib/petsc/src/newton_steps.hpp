// Safeguarded Newton steps on the user's KSP, for problems with no useful hierarchy.
//
// The merit is the sum of squares of the Fischer-Burmeister function, with F's rows scaled to the units of x. A step
// tries the active-set direction in full; then the merit's own Newton direction, shortened as needed; then its
// projected gradient. The first two need only get below the worst of the last few merits.
#pragma once

#include <deque>

#include "iterate.hpp"
#include "newton_system.hpp"

namespace perpend::petsc {

/// Lives for one solve.
class NewtonSteps {
 public:
  /// Takes the rows' scales from the SNES's current Jacobian.
  explicit NewtonSteps(Iterate& iterate);

  /// With the SNES's current Jacobian. Returns SNES_CONVERGED_ITERATING, or else why it could not move.
  SNESConvergedReason step();

  [[nodiscard]] PetscInt linear_iterations() const { return linear_iterations_; }

 private:
  template <class Function>
  void linearize(Function function);
  [[nodiscard]] double merit_at(Vec point, Vec value) const;
  bool solve();
  bool find_descent();
  bool search(double reference, double shortest);

  Iterate* iterate_;
  OwnedVec row_sizes_;
  NewtonRows rows_;
  OwnedVec step_;
  std::deque<double> merits_;
  PetscInt linear_iterations_ = 0;
};

}  // namespace perpend::petsc
