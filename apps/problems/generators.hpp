// One function a family, of the size m. Callers go through families.hpp, which checks the size.
#pragma once

#include <cmath>
#include <perpend/problems.hpp>

#include "problems/families.hpp"

namespace perpend::problems {

Lcp ball(int m);
Lcp ball_shuffled(int m);
Lcp ball3d(int m);
Lcp two_sided(int m);
Lcp torsion(int m);
Lcp convection(int m);
Lcp taut_string(int m);
Lcp tridiagonal(int m);
Lcp control(int m);
Lcp trajectory(int m);
Lcp signorini(int m);
Lcp mesh(int m);
Lcp rough(int m);
Lcp mixed(int m);
Lcp inclusions(int m);
Lcp network(int m);
Vlcp hjb(int m);
ProgramCase punch(int m);
ProgramCase blocks(int m);
ProgramCase blocks3d(int m);
ProgramCase mpc(int m);
ProgramCase heating(int m);
ProgramCase heating3d(int m);
ProgramCase heating_edge(int m);
ProgramCase heating_in_time(int m);
ProgramCase heating_capped(int m);

/// The obstacle of `mesh` and `rough`, moved to the left by so many cells.
Vector obstacle_on_mesh(int m, int cells);

/// The unit hemisphere above a floor at -1, at a point of the unit square or cube stretched to (-2, 2).
inline double ball_obstacle(double x, double y, double z = 0.5) {
  const auto square = [](double t) { return (4 * t - 2) * (4 * t - 2); };
  const double r2 = square(x) + square(y) + square(z);
  return r2 < 1 ? std::sqrt(1 - r2) : -1;
}

}  // namespace perpend::problems
