// A row whose terms vanish or decay has no digits of its own: they are lost in the rounding of the unknowns that it is
// solved with. It gets a floor from the size of those (Arioli, Demmel and Duff, Solving sparse linear systems with
// sparse backward error).
#pragma once

#include <utility>

#include "verdict/linear/rows.hpp"

namespace perpend {

/// The miss that each row is allowed whatever its terms. Only underflow, unless more is given.
class RowFloors {
 public:
  /// `level` is in the units of x, and `own` in those of each row.
  explicit RowFloors(const PointRows& rows, double level = 0, Vector own = {})
      : weights_(rows.structure.map().row_weights().data()), level_(level + underflow_level), own_(std::move(own)) {}

  double operator[](Index i) const { return (level_ / weights_[i]) + (own_.size() != 0 ? own_[i] : 0); }

 private:
  const double* weights_;
  double level_;
  Vector own_;
};

RowFloors row_floors(const PointRows& rows);

/// At least those, for far less work.
RowFloors row_floor_bounds(const PointRows& rows);

}  // namespace perpend
