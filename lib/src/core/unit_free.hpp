// The limit on a linear problem's residual when the caller gives no tolerance. docs/statuses.md derives it.
//
// Every F_i is divided by its row's norm, so all quantities here have the units of x: scaling a row changes none of
// them, and a new unit of x changes all alike.
#pragma once

#include <algorithm>

#include "base/memory.hpp"
#include "base/numbers.hpp"

namespace perpend {

class UnitFreeLimit {
 public:
  UnitFreeLimit() = default;
  /// `drive` is the scaled residual at the reference point, 0 clipped to the bounds; `reference_size` is that point's
  /// largest magnitude.
  UnitFreeLimit(double drive, double reference_size, Index unknowns) : drive_(drive) {
    // Rounding excuses a residual only while it is small beside the drive. Otherwise a point that has run off along a
    // null direction of an infeasible problem would pass. Larger problems are worse conditioned, and get more room.
    const double share = std::min(1e-2, 1e-6 * static_cast<double>(unknowns));
    if (drive > 0) largest_excuse_ = (share * drive) + (rounding * reference_size);
  }

  [[nodiscard]] double drive() const { return drive_; }

  /// For a row whose terms have the scaled size `terms`, at a point whose largest magnitude is `x_size`.
  [[nodiscard]] double operator()(double x_size, double terms = infinity) const {
    return std::max(digits * std::min(drive_, terms), std::min(rounding * x_size, largest_excuse_));
  }
  /// The same for an Eigen array of terms.
  template <class Terms>
  [[nodiscard]] auto each(double x_size, const Terms& terms) const {
    return (digits * terms.min(drive_)).max((*this)(x_size, 0));
  }

 private:
  static constexpr double digits = 1e-9;
  static constexpr double rounding = 16 * epsilon;

  double drive_ = 0;
  double largest_excuse_ = infinity;
};

}  // namespace perpend
