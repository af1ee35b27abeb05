#pragma once

#include <optional>
#include <string>

#include "core/linear_problem.hpp"
#include "core/unit_free.hpp"
#include "core/verdict.hpp"

namespace perpend {

/// What "solved" means for an LCP: the natural residual against a given tolerance, or else the unit-free limit.
class LinearCriterion final : public Criterion {
 public:
  LinearCriterion(const LinearProblem& problem, std::optional<double> tolerance);

  [[nodiscard]] const Box& box() const override { return problem_->box(); }
  bool evaluate(const Vector& x, Vector& f) const override { return problem_->evaluate(x, f); }
  [[nodiscard]] Measure screen(const Vector& x, const Vector& f) const override;
  [[nodiscard]] Measure examine(const Vector& x, const Vector& f) const override;
  [[nodiscard]] std::string describe() const override;

  /// Whether 0, clipped to the bounds, is known to be a solution. The unit-free limit then has no scale.
  [[nodiscard]] bool is_trivial() const { return !tolerance_ && unit_free_.drive() == 0; }

 private:
  /// The largest excess, when each F_i may be off by `doubt` times the bound on its rounding error.
  [[nodiscard]] Measure worst_case(const Vector& x, const Vector& f, const Vector& terms, double doubt) const;

  const LinearProblem* problem_;
  std::optional<double> tolerance_;
  UnitFreeLimit unit_free_;
};

}  // namespace perpend
