// The user's problem as a SNES holds it: the current point, F there, the bounds, and one trial point.
#pragma once

#include <petscsnes.h>

#include "objects.hpp"

namespace perpend::petsc {

class Iterate {
 public:
  /// Fails on every rank if the bounds are bad on any. Clips the start to them, and evaluates F.
  explicit Iterate(SNES snes);

  [[nodiscard]] SNES snes() const { return snes_; }
  [[nodiscard]] Vec x() const;
  [[nodiscard]] Vec f() const;
  /// The last step, negated as PETSc has it.
  [[nodiscard]] Vec update() const;
  /// With true infinities, unlike the user's.
  [[nodiscard]] Vec lower() const { return lower_; }
  [[nodiscard]] Vec upper() const { return upper_; }
  /// The 2-norm of the natural residual; infinite if x or F is not finite.
  [[nodiscard]] double residual() const { return residual_; }
  /// The residual that the tolerances ask for.
  [[nodiscard]] double target() const;
  /// Whether x is 0, clipped to the bounds.
  [[nodiscard]] bool is_default_start() const;
  /// Whether F has reported a domain error on some rank at the last point tried.
  [[nodiscard]] bool left_domain() const { return on_any_rank(snes_, domain_error_); }

  /// Makes clip(x + length * step) the trial point, and returns its residual.
  double try_step(const double* step, double length);
  [[nodiscard]] Vec trial_x() const { return trial_x_; }
  [[nodiscard]] Vec trial_f() const { return trial_f_; }
  void accept_trial();

 private:
  double evaluate(Vec point, Vec value);

  SNES snes_;
  OwnedVec lower_, upper_, trial_x_, trial_f_;
  double residual_ = 0;
  double first_residual_ = 0;
  double trial_residual_ = 0;
  bool domain_error_ = false;
};

}  // namespace perpend::petsc
