// Inexact Newton methods for a problem with a state equation.
#pragma once

#include "base/pointwise.hpp"
#include "linear/control/control_system.hpp"
#include "methods/context.hpp"
#include "problem/control_form.hpp"

namespace perpend {

/// A point in the form's numbering and signs. It may lie outside the bounds.
struct ControlIterate {
  /// Starts from `whole`, which follows the point from then on.
  ControlIterate(const LinearProblem& of, const ControlForm& in, ControlSystem& solver, Vector& whole,
                 const Context& with);

  /// Brings the gradient up to date with x.
  void evaluate();
  /// evaluate(), and a report to the monitor.
  bool keep_going();
  /// A Newton step for the system's present diagonal. False if the Krylov method failed.
  bool step(double accuracy);

  const LinearProblem& problem;
  const ControlForm& form;
  ControlSystem& system;
  const Context& context;
  Vector lower, upper;
  Vector x;
  Vector gradient;  ///< Of the Lagrangian, without the bounds' multipliers.

 private:
  Vector& whole_x_;
  Vector whole_f_;
};

/// The primal-dual active-set method (Hintermueller, Ito and Kunisch), for as long as its guesses settle. That needs no
/// more steps on a finer mesh, unless control is very cheap or states are bounded.
Stop follow_active_sets(ControlIterate& iterate);
/// The same from a given guess.
Stop follow_active_sets(ControlIterate& iterate, Array<Side> sides);

/// A primal-dual interior-point method whose barrier is an integral, as in function space (Weiser), until the
/// active-set method can finish.
Stop follow_barrier_path(ControlIterate& iterate);

}  // namespace perpend
