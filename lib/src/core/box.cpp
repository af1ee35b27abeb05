#include "core/box.hpp"

#include <cmath>
#include <stdexcept>

#include "base/numbers.hpp"
#include "core/pointwise.hpp"
#include "core/validation.hpp"

namespace perpend {
namespace {

[[noreturn]] void refuse_bounds(Index i, double lower, double upper) {
  if (std::isnan(lower)) throw std::invalid_argument(entry_name("lower", i) + " is NaN");
  if (std::isnan(upper)) throw std::invalid_argument(entry_name("upper", i) + " is NaN");
  if (lower >= infinite_bound) throw std::invalid_argument(entry_name("lower", i) + " is +infinity (1e20 or more)");
  if (upper <= -infinite_bound) throw std::invalid_argument(entry_name("upper", i) + " is -infinity (-1e20 or less)");
  throw std::invalid_argument(entry_name("lower", i) + " = " + exact_text(lower) + " exceeds " +
                              entry_name("upper", i) + " = " + exact_text(upper));
}

}  // namespace

void Box::clip(Vector& x) const { x = x.cwiseMax(lower).cwiseMin(upper); }

bool Box::contains(const Vector& x) const {
  bool inside = true;
  in_pieces(size(), [&](auto part) {
    const bool finite = std::isfinite(part(x).sum()) || part(x).allFinite();
    inside = inside && finite && (part(x) - part(lower)).min(part(upper) - part(x)).minCoeff() >= 0;
  });
  return inside;
}

Vector Box::start(const Vector& x0) const {
  Vector x = make_vector(size());
  if (x0.size() == 0) {
    x = lower.cwiseMax(0.0).cwiseMin(upper);
  } else {
    require_finite_vector("x0", x0, size());
    x = x0.cwiseMax(lower).cwiseMin(upper);
  }
  return x;
}

bool Box::is_default_start(const Vector& x) const { return x == lower.cwiseMax(0.0).cwiseMin(upper); }

Box make_box(const Vector& lower, const Vector& upper, Index size) {
  const bool has_lower = lower.size() != 0;
  const bool has_upper = upper.size() != 0;
  if (has_lower) require_size("lower", lower, size);
  if (has_upper) require_size("upper", upper, size);
  Box box{make_vector(size), make_vector(size)};
  for (Index i = 0; i < size; ++i) {
    const double low = has_lower ? lower[i] : 0.0;
    const double high = has_upper ? upper[i] : infinity;
    const bool valid = low <= high && low < infinite_bound && high > -infinite_bound;
    if (!valid) refuse_bounds(i, low, high);
    box.lower[i] = low <= -infinite_bound ? -infinity : low;
    box.upper[i] = high >= infinite_bound ? infinity : high;
  }
  return box;
}

}  // namespace perpend
