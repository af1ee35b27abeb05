// Every method parameter, with its name and range, listed once. Setting, listing and validation all walk this table.
#pragma once

#include <array>
#include <perpend/options.hpp>
#include <string_view>

#include "base/numbers.hpp"

namespace perpend {

struct Interval {
  double low = 0;
  double high = infinity;
  bool includes_low = false;
  bool includes_high = false;

  static constexpr Interval open(double low, double high) { return {low, high, false, false}; }
  static constexpr Interval closed(double low, double high) { return {low, high, true, true}; }
  static constexpr Interval above(double low) { return {low, infinity, false, false}; }
  static constexpr Interval at_least(double low) { return {low, infinity, true, false}; }
};

/// Calls visit(name, field, Interval) for a number, visit(name, field) for a bool, and visit(name, field, names) for
/// an enumeration, whose names are a std::array of string_view in the order of its values.
template <class AnyOptions, class Visit>
void for_each_parameter(AnyOptions& options, Visit& visit) {
  visit("active-set.patience", options.active_set.patience, Interval::at_least(0));

  auto& multilevel = options.multilevel;
  visit("multilevel.strength", multilevel.strength, Interval::open(0, 1));
  visit("multilevel.interpolation_points", multilevel.interpolation_points, Interval::closed(1, 16));
  visit("multilevel.coarse_steps", multilevel.coarse_steps, Interval::closed(0, 100));
  visit("multilevel.krylov_iterations", multilevel.krylov_iterations, Interval::closed(1, 1000));
}

}  // namespace perpend
