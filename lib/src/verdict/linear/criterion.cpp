#include "verdict/linear/criterion.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/pointwise.hpp"
#include "problem/validation.hpp"
#include "verdict/linear/backward_error.hpp"
#include "verdict/linear/rows.hpp"

namespace perpend {
namespace {

/// A solve from a caller's start goes on until the start's error has fallen by this factor.
constexpr double start_reduction = 1e-5;
/// A point is examined once its error is within this factor of what is expected to pass.
constexpr double screening_margin = 1e3;

}  // namespace

LinearCriterion::LinearCriterion(const Structure& structure, std::optional<double> tolerance, Team team)
    : structure_(&structure), map_(&structure.map()), blocks_(structure.blocks()), tolerance_(tolerance), team_(team) {
  require_valid_tolerance(tolerance);
}

Vector LinearCriterion::scaled_values(const Vector& f) const {
  const Vector scaled = f.cwiseProduct(map_->row_weights());
  return blocks_ ? blocks_->least(scaled) : scaled;
}

bool LinearCriterion::evaluate(const Vector& x, Vector& f) const {
  map_->apply(x, f, team_);
  return std::isfinite(f.sum()) || f.allFinite();
}

Extremes LinearCriterion::extremes(const Vector& x, const Vector& f) const {
  if (blocks_ == nullptr) return find_extremes(box(), x, f, tolerance_ ? nullptr : &map_->row_weights(), team_);
  if (!f.allFinite()) return {.sound = false};
  Extremes found = find_extremes(box(), x, blocks_->least(f), nullptr, team_);
  if (!tolerance_) found.error = box().natural_residual(x, scaled_values(f));
  return found;
}

Measure LinearCriterion::screen(const Vector& x, const Vector& f) const { return measure_of(extremes(x, f)); }

Measure LinearCriterion::measure_of(const Extremes& found) const {
  const auto [sound, residual, error, x_size] = found;
  if (!sound) return {};
  if (tolerance_) return {.residual = residual, .excess = excess_over(residual, *tolerance_), .error = residual};
  // These limits are normwise, and so only a guide. No row's scaled terms are much more than twice the size of x.
  const double rounding = rounding_share * x_size;
  const double aim = std::max(aim_, rounding);
  const double expected =
      std::max(backward_tolerance * std::min(default_error_, x_size > 0 ? x_size : infinity), rounding);
  const double limit = std::min({2 * backward_tolerance * x_size, screening_margin * expected, aim});
  return {.residual = residual,
          .excess = excess_over(error, limit),
          .error = error,
          .expected_excess = excess_over(error, std::min(expected, aim))};
}

Screening LinearCriterion::start_from(const Vector& start) {
  if (tolerance_) return {};
  Vector f;
  Extremes found;
  const auto error_at = [&](const Vector& x) {
    map_->apply(x, f, team_);
    found = extremes(x, f);
    return found.sound ? found.error : infinity;
  };
  if (box().is_default_start(start)) {
    default_error_ = error_at(start);
  } else {
    default_error_ = error_at(box().start({}));
    aim_ = start_reduction * error_at(start);
  }
  return {std::move(f), measure_of(found)};
}

double LinearCriterion::doubted_residual(const Vector& x, const Vector& f, const Vector& doubt, Index& worst) const {
  const auto at = [&](const Vector& rows) -> Vector {
    return blocks_ ? box().natural_components(x, blocks_->least(rows)).abs().eval()
                   : box().natural_components(x, rows).abs().eval();
  };
  return at(f - doubt).cwiseMax(at(f + doubt)).maxCoeff(&worst);
}

void LinearCriterion::compare_with_tolerance(const Vector& x, const Vector& f, Measure& measure) const {
  const double most_terms =
      (map_->largest_row_norm() * x.lpNorm<Eigen::Infinity>()) + map_->q().lpNorm<Eigen::Infinity>();
  if (x.size() == 0 || measure.residual + (evaluation_doubt * most_terms) <= *tolerance_) return;
  const Vector no_doubt = make_vector(f.size(), 0);
  if (measure.excess > 1) {
    doubted_residual(x, f, no_doubt, measure.worst);
  } else if (!(doubted_residual(x, f, evaluation_doubt * map_->term_sizes(x), measure.worst) <= *tolerance_)) {
    // The point passes, but within the rounding error of F, which can hide all of q when x is huge.
    Vector accurate;
    map_->apply_accurately(x, accurate);
    const double residual = accurate.allFinite() ? doubted_residual(x, accurate, no_doubt, measure.worst) : infinity;
    if (residual > *tolerance_) measure = {residual, excess_over(residual, *tolerance_), measure.worst, residual};
  }
}

Measure LinearCriterion::examine_screened(const Vector& x, const Vector& f, Measure measure) const {
  measure.expected_excess = 0;
  if (measure.residual == infinity) return measure;
  if (tolerance_) {
    compare_with_tolerance(x, f, measure);
  } else {
    measure_backward_error(*structure_, x, f, team_, measure);
  }
  return measure;
}

std::vector<Vector> LinearCriterion::purified(const Vector& x, const Vector& f) const {
  std::vector<Vector> points;
  if (tolerance_) return points;
  const Vector scaled = scaled_values(f);
  Vector snapped = x;
  for (Index i = 0; i < x.size(); ++i) {
    const Side side = predicted_side(x[i], scaled[i], box().lower[i], box().upper[i]);
    if (side != Side::free) snapped[i] = side == Side::lower ? box().lower[i] : box().upper[i];
  }
  const auto add_without_noise = [&](const Vector& point, const Vector& values) {
    if (Vector cleaned = without_noise(*structure_, point, values); cleaned != point) points.push_back(cleaned);
  };
  if (Vector values; snapped != x && evaluate(snapped, values)) {
    points.push_back(snapped);
    add_without_noise(snapped, values);
  }
  add_without_noise(x, f);
  return points;
}

std::string LinearCriterion::describe() const {
  return tolerance_ ? "the tolerance " + short_text(*tolerance_) : "the backward-error test";
}

}  // namespace perpend
