#include "verdict/verdict.hpp"

#include <cmath>

#include "problem/validation.hpp"

namespace perpend {

Judgement judge(const Criterion& criterion, const Vector& x, Vector& f, Scrutiny scrutiny) {
  const Box& box = criterion.box();
  for (Index i = box.contains(x) ? x.size() : 0; i < x.size(); ++i) {
    if (!std::isfinite(x[i])) return {.measure = {.worst = i}, .inside = false, .defect = "is not finite"};
    if (x[i] < box.lower[i] || x[i] > box.upper[i]) {
      return {.measure = {.worst = i}, .inside = false, .defect = "lies outside its bounds"};
    }
  }
  if (!criterion.evaluate(x, f)) return {.measure = {}, .defect = "belongs to a point where F is not finite"};
  Measure measure;
  if (scrutiny == Scrutiny::screen_first) {
    measure = criterion.screen(x, f);
    if (measure.excess > 1) return {.measure = measure};
    measure = criterion.examine_screened(x, f, measure);
  } else {
    measure = criterion.examine(x, f);
  }
  return {.solved = measure.excess <= 1, .measure = measure, .examined = true};
}

Verdict verdict_on(const Criterion& criterion, const Vector& x) {
  require_size("x", x, criterion.box().size());
  Vector f;
  const auto [solved, measure, inside, defect, examined] = judge(criterion, x, f);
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
