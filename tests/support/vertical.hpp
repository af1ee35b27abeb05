// Vertical LCPs with known answers, and judgements that owe nothing to the library.
#pragma once

#include <vector>

#include "support/lcp.hpp"

namespace perpend::test {

struct PlantedVertical {
  Vlcp problem;
  Vector solution;
};

struct VerticalShape {
  int unknowns = 10;
  int largest_block = 4;
  double degenerate = 0;  ///< The chance that a row or a bound is zero although it need not be.
  bool bounds = false;    ///< Mix finite and infinite lower bounds; else x >= 0.
  bool dominant = true;   ///< Every choice of rows is diagonally dominant, so that the solution is unique.
};

/// Chooses blocks of unequal sizes and a solution, and then the q that makes it one.
PlantedVertical plant_vertical(Random& random, const VerticalShape& shape);

/// Infinite outside the bounds.
double residual_of(const Vlcp& problem, const Vector& x);

/// The solutions at which a nonsingular choice of one row or bound a block is zero.
std::vector<Vector> enumerate_solutions(const Vlcp& problem);

}  // namespace perpend::test
