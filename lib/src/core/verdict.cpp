#include "core/verdict.hpp"

#include <cmath>

#include "core/validation.hpp"

namespace perpend {

Judgement judge(const Criterion& criterion, const Vector& x, Vector& f) {
  const Box& box = criterion.box();
  for (Index i = box.contains(x) ? x.size() : 0; i < x.size(); ++i) {
    if (!std::isfinite(x[i])) return {.measure = {.worst = i}, .defect = "is not finite"};
    if (x[i] < box.lower[i] || x[i] > box.upper[i]) {
      return {.measure = {.worst = i}, .defect = "lies outside its bounds"};
    }
  }
  if (!criterion.evaluate(x, f)) return {.measure = {}, .defect = "belongs to a point where F is not finite"};
  const Measure measure = criterion.examine(x, f);
  return {.solved = measure.excess <= 1, .measure = measure};
}

Verdict verdict_on(const Criterion& criterion, const Vector& x) {
  require_size("x", x, criterion.box().size());
  Vector f;
  const auto [solved, measure, defect] = judge(criterion, x, f);
  Verdict verdict{.solved = solved, .residual = measure.residual, .worst = measure.worst};
  if (defect != nullptr) {
    verdict.message = "Not a solution: " + entry_name("x", measure.worst) + " " + defect + ".";
  } else if (solved) {
    verdict.message =
        "A solution: the natural residual " + short_text(measure.residual) + " meets " + criterion.describe() + ".";
  } else {
    verdict.message = "Not a solution: the natural residual is " + short_text(measure.residual) + ", and " +
                      entry_name("x", measure.worst) + " misses " + criterion.describe() + " by a factor of " +
                      short_text(measure.excess) + ".";
  }
  return verdict;
}

}  // namespace perpend
