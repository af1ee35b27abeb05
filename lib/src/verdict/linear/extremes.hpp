// The one pass over a point that screening takes.
#pragma once

#include <algorithm>

#include "base/team.hpp"
#include "problem/box.hpp"

namespace perpend {

/// Largest magnitudes over the unknowns.
struct Extremes {
  bool sound = true;    ///< Whether x and f are finite, and x is inside the box. If not, the rest means nothing.
  double residual = 0;  ///< The natural residual.
  double error = 0;     ///< The same with weighted rows.
  double x_size = 0;

  Extremes operator+(const Extremes& other) const {
    return {sound && other.sound, std::max(residual, other.residual), std::max(error, other.error),
            std::max(x_size, other.x_size)};
  }
};

/// Without weights the error is left at zero.
Extremes find_extremes(const Box& box, const Vector& x, const Vector& f, const Vector* weights, const Team& team);

}  // namespace perpend
