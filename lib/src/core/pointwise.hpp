// What complementarity means for a single unknown. Plain functions of numbers, with no dependencies.
#pragma once

#include <algorithm>
#include <cstdint>

namespace perpend {

/// Bounds of this magnitude or more are infinite.
constexpr double infinite_bound = 1e20;

inline double clip(double x, double lower, double upper) { return std::min(std::max(x, lower), upper); }

/// median(x - lower, f, x - upper), which is zero exactly at a solution. Unlike x - clip(x - f), this form does not
/// cancel when x is huge. A NaN in f passes through.
inline double natural_component(double x, double f, double lower, double upper) {
  return clip(f, x - upper, x - lower);
}

enum class Side : std::uint8_t { free, lower, upper };

/// The bound that a step of -f would reach, with f scaled to the units of x.
inline Side predicted_side(double x, double f, double lower, double upper) {
  if (f >= x - lower) return Side::lower;
  return f <= x - upper ? Side::upper : Side::free;
}

inline bool is_at_bound(double x, double lower, double upper) { return x <= lower || x >= upper; }

}  // namespace perpend
