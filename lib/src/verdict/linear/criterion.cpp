#include "verdict/linear/criterion.hpp"

#include <algorithm>
#include <cmath>

#include "base/pointwise.hpp"
#include "problem/validation.hpp"
#include "verdict/linear/backward_error.hpp"
#include "verdict/linear/rows.hpp"

namespace perpend {
namespace {

/// What screen() finds in a range of unknowns.
struct Extremes {
  bool sound = true;  ///< Whether all are finite and inside the box.
  double residual = 0;
  double error = 0;
  double x_size = 0;

  Extremes operator+(const Extremes& other) const {
    return {sound && other.sound, std::max(residual, other.residual), std::max(error, other.error),
            std::max(x_size, other.x_size)};
  }
};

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

Measure LinearCriterion::screen(const Vector& x, const Vector& f) const {
  if (blocks_ && !f.allFinite()) return {};
  const Vector& weights = map_->row_weights();
  const Vector least = blocks_ ? blocks_->least(f) : Vector();
  const Vector& values = blocks_ ? least : f;
  auto [sound, residual, error, x_size] = team_.sum_ranges(static_cast<int>(x.size()), [&](int begin, int end) {
    Extremes all;
    in_pieces(begin, end, [&](auto part) {
      const auto largest = [&](const auto& piece) {
        return natural_components(part(x), piece, box().lower_in(part), box().upper_in(part)).abs().maxCoeff();
      };
      all =
          all + Extremes{.sound = std::isfinite((part(x) + part(values)).sum()) &&
                                  (part(x) - box().lower_in(part)).min(box().upper_in(part) - part(x)).minCoeff() >= 0,
                         .residual = largest(part(values)),
                         .error = tolerance_ || blocks_ ? 0 : largest(part(f) * part(weights)),
                         .x_size = tolerance_ ? 0 : part(x).abs().maxCoeff()};
    });
    return all;
  });
  if (!sound) return {};
  if (tolerance_) return {.residual = residual, .excess = excess_over(residual, *tolerance_), .error = residual};
  if (blocks_) error = box().natural_residual(x, scaled_values(f));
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

Vector LinearCriterion::start_from(const Vector& start) {
  Vector f;
  if (tolerance_) return f;
  const auto error_at = [&](const Vector& x) { return evaluate(x, f) ? screen(x, f).error : infinity; };
  if (box().is_default_start(start)) {
    default_error_ = error_at(start);
  } else {
    default_error_ = error_at(box().start({}));
    aim_ = start_reduction * error_at(start);
  }
  return f;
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

Measure LinearCriterion::examine(const Vector& x, const Vector& f) const {
  Measure measure = screen(x, f);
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
