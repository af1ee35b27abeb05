// The test for a linear or vertical problem when the caller gives no tolerance; docs/statuses.md states it. Each row's
// miss of the sign that x asks of it is measured against the row's own terms, which gives the componentwise backward
// error (Oettli and Prager, Compatibility of approximate solution of linear equations with given error bounds for
// coefficients and right-hand sides).
#pragma once

#include "problem/structure.hpp"
#include "verdict/verdict.hpp"

namespace perpend {

/// Sets the excess and the worst unknown. x lies inside the box, and f = F(x) is finite.
void measure_backward_error(const Structure& structure, const Vector& x, const Vector& f, const Team& team,
                            Measure& measure);

/// x without the unknowns that only rounding keeps from zero. It is x itself if none seem so.
Vector without_noise(const Structure& structure, const Vector& x, const Vector& f);

}  // namespace perpend
