// Numbers of about 32 digits, as the unevaluated sum of two doubles (Dekker). The compiler must not fuse or reorder
// these operations.
#pragma once

#include <cmath>
#include <compare>

namespace perpend {

struct DoubleDouble {
  double high = 0;
  double low = 0;

  DoubleDouble() = default;
  DoubleDouble(double value) : high(value) {}
  DoubleDouble(double high_part, double low_part) : high(high_part), low(low_part) {}
  explicit operator double() const { return high; }
  auto operator<=>(const DoubleDouble& other) const = default;

  /// The rounding errors of a sum and of a product are themselves doubles.
  static DoubleDouble sum(double a, double b) {
    const double rounded = a + b;
    const double added = rounded - a;
    return {rounded, (a - (rounded - added)) + (b - added)};
  }
  static DoubleDouble product(double a, double b) { return {a * b, std::fma(a, b, -(a * b))}; }

  DoubleDouble operator-() const { return {-high, -low}; }
  friend DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
    const DoubleDouble lead = sum(a.high, b.high);
    return sum(lead.high, lead.low + (a.low + b.low));
  }
  friend DoubleDouble operator-(DoubleDouble a, DoubleDouble b) { return a + -b; }
  friend DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
    const DoubleDouble lead = product(a.high, b.high);
    const double rest = lead.low + ((a.high * b.low) + (a.low * b.high));
    const double rounded = lead.high + rest;
    return {rounded, rest - (rounded - lead.high)};
  }
  friend DoubleDouble operator/(DoubleDouble a, DoubleDouble b) {
    const double first = a.high / b.high;
    return sum(first, (a - (b * first)).high / b.high);
  }
  DoubleDouble& operator+=(DoubleDouble other) { return *this = *this + other; }
  DoubleDouble& operator-=(DoubleDouble other) { return *this = *this - other; }
  DoubleDouble& operator*=(DoubleDouble other) { return *this = *this * other; }
  DoubleDouble& operator/=(DoubleDouble other) { return *this = *this / other; }
  friend DoubleDouble sqrt(DoubleDouble a) {
    const double first = std::sqrt(a.high);
    return first == 0 ? a : sum(first, (a - product(first, first)).high / (2 * first));
  }
};

}  // namespace perpend
