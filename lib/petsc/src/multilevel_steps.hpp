// The inexact Josephy-Newton method on the user's problem. Each SNES iteration linearizes F, solves that LCP by the
// multilevel method for as far as F's curvature makes it worth while, and judges the result on F itself.
#pragma once

#include "base/stagnation.hpp"
#include "linear_model.hpp"

namespace perpend::petsc {

/// Lives for one solve.
class MultilevelSteps {
 public:
  MultilevelSteps(Iterate& iterate, LinearModel& model, const MultilevelSettings& settings);

  /// With the SNES's current Jacobian. Returns null, or else why it gave up without moving.
  const char* step();

  [[nodiscard]] PetscInt linear_iterations() const { return last_.cycles; }

 private:
  const char* update_model();
  [[nodiscard]] FirstPass first_pass() const;
  [[nodiscard]] double aim() const;
  bool try_on_function(double length);
  void note_progress(double residual_before, double length);

  Iterate* iterate_;
  LinearModel* model_;
  MultilevelSettings settings_;
  double first_residual_;
  bool resumes_;  ///< Whether the start is presumably an earlier solve's result.
  bool model_is_inexact_ = false;
  ModelReport last_;
  double model_error_ = 0;          ///< The part of the last step's residual that the linear model did not foresee.
  double nonlinearity_ = infinity;  ///< That of a whole step, over the residual before it.
  int steps_ = 0;
  bool passes_help_ = true;
  Stagnation progress_{16};
};

}  // namespace perpend::petsc
