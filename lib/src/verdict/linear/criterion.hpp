#pragma once

#include <optional>
#include <string>

#include "base/team.hpp"
#include "problem/structure.hpp"
#include "verdict/linear/extremes.hpp"
#include "verdict/verdict.hpp"

namespace perpend {

/// What "solved" means for an LCP: the natural residual against a given tolerance, or else the backward error.
/// For a vertical LCP, f holds all the rows, and the least of a block stands in for F_i.
class LinearCriterion final : public Criterion {
 public:
  LinearCriterion(const Structure& structure, std::optional<double> tolerance, Team team = Team());

  [[nodiscard]] const Box& box() const override { return structure_->box(); }
  bool evaluate(const Vector& x, Vector& f) const override;
  [[nodiscard]] Measure screen(const Vector& x, const Vector& f) const override;
  [[nodiscard]] Measure examine(const Vector& x, const Vector& f) const override {
    return examine_screened(x, f, screen(x, f));
  }
  [[nodiscard]] Measure examine_screened(const Vector& x, const Vector& f, Measure measure) const override;
  [[nodiscard]] std::vector<Vector> purified(const Vector& x, const Vector& f) const override;
  [[nodiscard]] std::string describe() const override;

  /// Call before a solve. With no tolerance, it makes screen() ask for a real improvement on this start: in time
  /// stepping the last solution can pass the test by itself, which would freeze the evolution. The verdict does not
  /// change. Returns the start's screening if it had to find F there, or else nothing.
  Screening start_from(const Vector& start);
  [[nodiscard]] bool aims_beyond_verdict() const override { return !tolerance_; }
  [[nodiscard]] bool is_trivial() const override { return !tolerance_ && default_error_ == 0; }

 private:
  [[nodiscard]] Extremes extremes(const Vector& x, const Vector& f) const;
  [[nodiscard]] Measure measure_of(const Extremes& found) const;
  /// For each unknown, its row of f in the units of x, or the least of its rows.
  [[nodiscard]] Vector scaled_values(const Vector& f) const;
  /// The natural residual, when each row may be off by `doubt`. Sets the unknown at which it is largest.
  double doubted_residual(const Vector& x, const Vector& f, const Vector& doubt, Index& worst) const;
  void compare_with_tolerance(const Vector& x, const Vector& f, Measure& measure) const;

  const Structure* structure_;
  const AffineMap* map_;
  const Blocks* blocks_;  ///< Null for a plain LCP.
  std::optional<double> tolerance_;
  Team team_;
  double default_error_ = infinity;  ///< Measure::error at 0, clipped to the bounds.
  double aim_ = infinity;
};

}  // namespace perpend
