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

  constexpr Interval fraction = Interval::open(0, 1);
  auto& hybrid = options.hybrid;
  visit("hybrid.sigma", hybrid.sigma, fraction);
  visit("hybrid.delta", hybrid.delta, fraction);
  visit("hybrid.eta", hybrid.eta, fraction);
  visit("hybrid.eta1", hybrid.eta1, fraction);
  visit("hybrid.mu0", hybrid.mu0, Interval::above(0));
  visit("hybrid.gamma", hybrid.gamma, fraction);

  auto& sqp = options.sqp;
  visit("sqp.gamma", sqp.gamma, fraction);
  visit("sqp.alpha", sqp.alpha, fraction);
  visit("sqp.beta", sqp.beta, fraction);
  visit("sqp.delta", sqp.delta, Interval{.low = 0, .high = 2, .includes_high = true});
  visit("sqp.step_tolerance", sqp.step_tolerance, Interval::at_least(0));
  visit("sqp.lagged_mu", sqp.lagged_mu);

  auto& entropy = options.entropy;
  visit("entropy.sigma1", entropy.sigma1, fraction);
  visit("entropy.sigma2", entropy.sigma2, fraction);
  visit("entropy.alpha1", entropy.alpha1, fraction);
  visit("entropy.alpha2", entropy.alpha2, fraction);
  visit("entropy.gamma", entropy.gamma, fraction);
  visit("entropy.p", entropy.p, Interval::at_least(1));
  visit("entropy.mu0", entropy.mu0, Interval::above(0));
  visit("entropy.beta_margin", entropy.beta_margin, Interval::above(0));
  visit("entropy.intermediate_mu", entropy.intermediate_mu);

  visit("interior-point.correctors", options.interior_point.correctors, Interval::closed(0, 10));

  visit("lemke.max_size", options.lemke.max_size, Interval::closed(1, 20'000));
  visit("lemke.paths", options.lemke.paths, Interval::at_least(0));
  visit("lemke.branch", options.lemke.branch);
}

}  // namespace perpend
