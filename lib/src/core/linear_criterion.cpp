#include "core/linear_criterion.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/pointwise.hpp"
#include "core/validation.hpp"

namespace perpend {
namespace {

double largest_magnitude(const Vector& x) { return x.size() == 0 ? 0 : x.cwiseAbs().maxCoeff(); }

UnitFreeLimit unit_free_limit(const LinearProblem& problem) {
  const Box& box = problem.box();
  const Vector& weights = problem.map().row_weights();
  const Vector reference = box.start({});
  Vector f;
  problem.evaluate(reference, f);
  double drive = 0;
  for (Index i = 0; i < f.size(); ++i) {
    const bool empty_row = weights[i] == std::numeric_limits<double>::max();
    const double scaled = empty_row && f[i] != 0 ? f[i] * infinity : f[i] * weights[i];
    const double error = std::abs(natural_component(reference[i], scaled, box.lower[i], box.upper[i]));
    // An empty row that can never be met must not loosen the test.
    if (error < infinity) drive = std::max(drive, error);
  }
  return {drive, largest_magnitude(reference), f.size()};
}

}  // namespace

LinearCriterion::LinearCriterion(const LinearProblem& problem, std::optional<double> tolerance)
    : problem_(&problem), tolerance_(tolerance) {
  require_valid_tolerance(tolerance);
  if (!tolerance) unit_free_ = unit_free_limit(problem);
}

Measure LinearCriterion::screen(const Vector& x, const Vector& f) const {
  if (x.size() == 0) return {.residual = 0, .excess = 0};
  const auto room_below = x.array() - box().lower.array();
  const auto room_above = x.array() - box().upper.array();
  if (!std::isfinite(x.sum() + f.sum()) || room_below.min(-room_above).minCoeff() < 0) return {};
  const double residual = f.array().max(room_above).min(room_below).abs().maxCoeff();
  if (tolerance_) return {.residual = residual, .excess = excess_over(residual, *tolerance_)};
  const auto scaled = f.array() * problem_->map().row_weights().array();
  const double error = scaled.max(room_above).min(room_below).abs().maxCoeff();
  return {.residual = residual, .excess = excess_over(error, unit_free_(largest_magnitude(x)))};
}

Measure LinearCriterion::worst_case(const Vector& x, const Vector& f, const Vector& terms, double doubt) const {
  const Vector& lower = box().lower;
  const Vector& upper = box().upper;
  const Vector& weights = problem_->map().row_weights();
  const double x_size = largest_magnitude(x);
  Measure measure{.residual = 0, .excess = 0};
  for (Index i = 0; i < x.size(); ++i) {
    const double weight = tolerance_ ? 1 : weights[i];
    const double limit = tolerance_ ? *tolerance_ : unit_free_(x_size, terms[i] * weight);
    const double margin = doubt * epsilon * terms[i];
    const double error = std::max(natural_component(x[i], (f[i] + margin) * weight, lower[i], upper[i]),
                                  -natural_component(x[i], (f[i] - margin) * weight, lower[i], upper[i]));
    measure.residual = std::max(measure.residual, std::abs(natural_component(x[i], f[i], lower[i], upper[i])));
    if (error <= measure.excess * limit) continue;
    measure.excess = excess_over(error, limit);
    measure.worst = i;
  }
  return measure;
}

Measure LinearCriterion::examine(const Vector& x, const Vector& f) const {
  const Vector terms = problem_->map().term_sizes(x);
  const Measure cautious = worst_case(x, f, terms, 4);
  if (cautious.excess <= 1) return cautious;
  const Measure plain = worst_case(x, f, terms, 0);
  if (plain.excess > 1) return plain;
  // The point passes, but within the rounding error of F, which can hide all of q when x is huge.
  Vector accurate;
  problem_->map().apply_accurately(x, accurate);
  const Measure exact = worst_case(x, accurate, terms, 0);
  return exact.excess > 1 ? exact : plain;
}

std::string LinearCriterion::describe() const {
  return tolerance_ ? "the tolerance " + short_text(*tolerance_) : "the unit-free test";
}

}  // namespace perpend
