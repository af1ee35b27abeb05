// The one place that grants "solved". Each problem class supplies a Criterion; judge() applies it to the caller's own
// data, and trusts nothing that a method computed.
#pragma once

#include <algorithm>
#include <cstdint>
#include <perpend/result.hpp>
#include <perpend/types.hpp>
#include <string>
#include <vector>

#include "base/memory.hpp"
#include "base/numbers.hpp"
#include "problem/box.hpp"

namespace perpend {

/// How far a point is from being a solution.
struct Measure {
  double residual = infinity;  ///< The natural residual.
  double excess = infinity;    ///< The factor by which the error must still fall; at most 1 passes.
  Index worst = 0;             ///< Where the excess is largest. Only Criterion::examine() sets it.
  /// A residual on scaled rows that ranks points before `excess` does. A class may leave it infinite.
  double error = infinity;
  /// A guess at the excess that the whole test will find, where the quick one cannot tell.
  double expected_excess = 0;

  /// The factor by which a method should expect to reduce its residual.
  [[nodiscard]] double remaining() const { return std::max(excess, expected_excess); }
};

/// error / limit, where no error passes even a limit of zero, and NaN passes nothing.
inline double excess_over(double error, double limit) {
  if (error == 0) return 0;
  const double ratio = error / limit;
  return ratio >= 0 ? ratio : infinity;
}

class Criterion {
 public:
  Criterion() = default;
  Criterion(const Criterion&) = delete;
  Criterion& operator=(const Criterion&) = delete;
  virtual ~Criterion() = default;

  [[nodiscard]] virtual const Box& box() const = 0;
  /// Sets f to the caller's F(x). False where it is not finite.
  virtual bool evaluate(const Vector& x, Vector& f) const = 0;
  /// The quick test, run on every iterate: it ranks points and picks the candidates for examine(). The excess is
  /// infinite if x lies outside the box, or x or f is not finite.
  [[nodiscard]] virtual Measure screen(const Vector& x, const Vector& f) const = 0;
  /// The whole test, for a finite x inside the box and a finite f = F(x).
  [[nodiscard]] virtual Measure examine(const Vector& x, const Vector& f) const = 0;
  /// The same for a point that has just been screened, which may save a pass.
  [[nodiscard]] virtual Measure examine_screened(const Vector& x, const Vector& f, Measure /*screened*/) const {
    return examine(x, f);
  }
  /// If so, a point that screen() turns down may still pass examine().
  [[nodiscard]] virtual bool aims_beyond_verdict() const { return false; }
  /// Whether 0, clipped to the bounds, is known to be a solution.
  [[nodiscard]] virtual bool is_trivial() const { return false; }
  /// For an x that passed screen() but not examine(): points that differ from it only by what looks like noise.
  [[nodiscard]] virtual std::vector<Vector> purified(const Vector& /*x*/, const Vector& /*f*/) const { return {}; }
  /// What a solution must meet, for messages: "the tolerance 1e-09".
  [[nodiscard]] virtual std::string describe() const = 0;
};

/// F at a point, and what Criterion::screen() makes of it.
struct Screening {
  Vector f;
  Measure measure;
};

struct Judgement {
  bool solved = false;
  Measure measure;
  bool inside = true;            ///< Whether the point is finite and inside the box.
  const char* defect = nullptr;  ///< Why the point could not even be measured, if so.
  bool examined = false;         ///< Whether it came to the whole test.
};

/// Whether a point that Criterion::screen() turns down is still examined.
enum class Scrutiny : std::uint8_t { whole, screen_first };

/// Recomputes f = F(x) and judges x.
Judgement judge(const Criterion& criterion, const Vector& x, Vector& f, Scrutiny scrutiny = Scrutiny::whole);

/// judge(), worded for a caller who brings an answer.
Verdict verdict_on(const Criterion& criterion, const Vector& x);

}  // namespace perpend
