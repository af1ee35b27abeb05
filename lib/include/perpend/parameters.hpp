// One struct of parameters a method. docs/methods.md explains them.
#pragma once

namespace perpend {

struct ActiveSetParameters {
  /// Full steps that may pass without a new best point before the method turns to damped steps.
  int patience = 8;
};

struct MultilevelParameters {
  /// A coupling is strong when it is at least this share of the largest in its row.
  double strength = 0.25;
  /// The most coarse unknowns from which a fine one is interpolated.
  int interpolation_points = 4;
  /// Steps on each coarser level during the coarse-to-fine start; 0 skips that start.
  int coarse_steps = 3;
  /// The most Krylov iterations, one V-cycle each, in a step.
  int krylov_iterations = 20;
};

}  // namespace perpend
