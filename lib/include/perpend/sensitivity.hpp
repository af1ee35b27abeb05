// How a solution responds to its data: the types of Solver::derivative and Solver::adjoint (docs/sensitivities.md).
#pragma once

#include <perpend/types.hpp>

namespace perpend {

/// A direction in which the data change. An empty vector means no change. For an Mcp, q is a constant added to F.
struct Change {
  Vector q{};
  Vector lower{};
  Vector upper{};
};

struct Derivative {
  Vector x{};
  /// Some unknown is on a bound with F_i = 0, so x may have only one-sided derivatives, which may differ from this.
  bool degenerate = false;
  int factorizations = 0;  ///< Those that this call made.
};

/// The gradients of weights'x with respect to the data.
struct Adjoint {
  Vector q{};
  Vector lower{};
  Vector upper{};
  bool degenerate = false;  ///< As in Derivative.
  int factorizations = 0;
};

}  // namespace perpend
