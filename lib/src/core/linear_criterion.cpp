#include "core/linear_criterion.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/pointwise.hpp"
#include "core/validation.hpp"

namespace perpend {
namespace {

double largest_magnitude(const Vector& x) { return x.size() == 0 ? 0 : x.cwiseAbs().maxCoeff(); }

/// The largest magnitude of median(x - lower, f, x - upper).
template <class Values>
double largest_natural(const Box& box, const Vector& x, const Values& f) {
  return f.array().max(x.array() - box.upper.array()).min(x.array() - box.lower.array()).abs().maxCoeff();
}

}  // namespace

LinearCriterion::LinearCriterion(const LinearProblem& problem, std::optional<double> tolerance)
    : LinearCriterion(problem.map(), problem.box(), nullptr, tolerance) {}

LinearCriterion::LinearCriterion(const VerticalProblem& problem, std::optional<double> tolerance)
    : LinearCriterion(problem.map(), problem.box(), &problem.blocks(), tolerance) {}

LinearCriterion::LinearCriterion(const AffineMap& map, const Box& box, const Blocks* blocks,
                                 std::optional<double> tolerance)
    : map_(&map), box_(&box), blocks_(blocks), tolerance_(tolerance) {
  require_valid_tolerance(tolerance);
  if (!tolerance) unit_free_ = unit_free_limit();
}

UnitFreeLimit LinearCriterion::unit_free_limit() const {
  const Vector& weights = map_->row_weights();
  const Vector reference = box().start({});
  Vector scaled;
  map_->apply(reference, scaled);
  for (Index row = 0; row < scaled.size(); ++row) {
    const bool empty_row = weights[row] == std::numeric_limits<double>::max();
    scaled[row] *= empty_row && scaled[row] != 0 ? infinity : weights[row];
  }
  if (blocks_) scaled = blocks_->least(scaled);
  double drive = 0;
  for (Index i = 0; i < reference.size(); ++i) {
    const double error = std::abs(natural_component(reference[i], scaled[i], box().lower[i], box().upper[i]));
    // An empty row that can never be met must not loosen the test.
    if (error < infinity) drive = std::max(drive, error);
  }
  return {drive, largest_magnitude(reference), reference.size()};
}

bool LinearCriterion::evaluate(const Vector& x, Vector& f) const {
  map_->apply(x, f);
  return std::isfinite(f.sum()) || f.allFinite();
}

Measure LinearCriterion::screen(const Vector& x, const Vector& f) const {
  if (x.size() == 0) return {.residual = 0, .excess = 0};
  const double room = (x - box().lower).cwiseMin(box().upper - x).minCoeff();
  if (!std::isfinite(x.sum() + f.sum()) || room < 0) return {};
  const auto largest = [&](const auto& rows) {
    return blocks_ ? largest_natural(box(), x, blocks_->least(rows)) : largest_natural(box(), x, rows);
  };
  const double residual = largest(f);
  if (tolerance_) return {.residual = residual, .excess = excess_over(residual, *tolerance_)};
  const double error = largest(f.cwiseProduct(map_->row_weights()));
  return {.residual = residual, .excess = excess_over(error, unit_free_(largest_magnitude(x)))};
}

Measure LinearCriterion::worst_case(const Vector& x, const Vector& f, const Vector& terms, double doubt) const {
  const Vector& weights = map_->row_weights();
  const double x_size = largest_magnitude(x);
  Measure measure{.residual = 0, .excess = 0};
  for (Index i = 0; i < x.size(); ++i) {
    const auto natural = [&](double value) { return natural_component(x[i], value, box().lower[i], box().upper[i]); };
    // No row of a block may be too low, and at least one must not be too high.
    double too_low = 0;
    double too_high = infinity;
    double least = infinity;
    for (Index row = blocks_ ? blocks_->begin(i) : i, end = blocks_ ? blocks_->end(i) : i + 1; row < end; ++row) {
      const double weight = tolerance_ ? 1 : weights[row];
      const double limit = tolerance_ ? *tolerance_ : unit_free_(x_size, terms[row] * weight);
      const double margin = doubt * epsilon * terms[row];
      const auto excess = [&](double error) { return error <= 0 ? 0 : excess_over(error, limit); };
      too_low = std::max(too_low, excess(-natural((f[row] - margin) * weight)));
      too_high = std::min(too_high, excess(natural((f[row] + margin) * weight)));
      least = std::min(least, f[row]);
    }
    measure.residual = std::max(measure.residual, std::abs(natural(least)));
    if (std::max(too_low, too_high) <= measure.excess) continue;
    measure.excess = std::max(too_low, too_high);
    measure.worst = i;
  }
  return measure;
}

Measure LinearCriterion::examine(const Vector& x, const Vector& f) const {
  const Vector terms = map_->term_sizes(x);
  const Measure cautious = worst_case(x, f, terms, 4);
  if (cautious.excess <= 1) return cautious;
  const Measure plain = worst_case(x, f, terms, 0);
  if (plain.excess > 1) return plain;
  // The point passes, but within the rounding error of F, which can hide all of q when x is huge.
  Vector accurate;
  map_->apply_accurately(x, accurate);
  const Measure exact = worst_case(x, accurate, terms, 0);
  return exact.excess > 1 ? exact : plain;
}

std::string LinearCriterion::describe() const {
  return tolerance_ ? "the tolerance " + short_text(*tolerance_) : "the unit-free test";
}

}  // namespace perpend
