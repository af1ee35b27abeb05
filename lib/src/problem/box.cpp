#include "problem/box.hpp"

#include <algorithm>
#include <cmath>

#include "base/numbers.hpp"
#include "base/pointwise.hpp"
#include "problem/bounds.hpp"
#include "problem/validation.hpp"

namespace perpend {
namespace {

void fill_bounds(const Vector& given, double otherwise, Vector& bounds) {
  if (given.size() == 0) {
    bounds.setConstant(otherwise);
    return;
  }
  std::ranges::transform(values_of(given), bounds.data(), [](double bound) {
    return std::abs(bound) >= infinite_bound ? std::copysign(infinity, bound) : bound;
  });
}

}  // namespace

void Box::clip(Vector& x) const { x = x.cwiseMax(lower).cwiseMin(upper); }

bool Box::contains(const Vector& x) const {
  bool inside = true;
  in_pieces(0, size(), [&](auto part) {
    const bool finite = std::isfinite(part(x).sum()) || part(x).allFinite();
    inside = inside && finite && (part(x) - lower_in(part)).min(upper_in(part) - part(x)).minCoeff() >= 0;
  });
  return inside;
}

Vector Box::start(const Vector& x0) const {
  Vector x = make_vector(size());
  if (x0.size() == 0) {
    in_pieces(0, size(), [&](auto part) { part(x) = lower_in(part).max(0.0).min(upper_in(part)); });
  } else {
    require_finite_vector("x0", x0, size());
    x = x0.cwiseMax(lower).cwiseMin(upper);
  }
  return x;
}

bool Box::is_default_start(const Vector& x) const {
  bool same = true;
  in_pieces(0, size(), [&](Piece part) {
    same = same && (part(x) - lower_in(part).max(0.0).min(upper_in(part))).abs().sum() == 0;
  });
  return same;
}

void Box::assign(const Vector& given_lower, const Vector& given_upper, Index size) {
  const bool has_lower = given_lower.size() != 0;
  const bool has_upper = given_upper.size() != 0;
  if (has_lower) require_size("lower", given_lower, size);
  if (has_upper) require_size("upper", given_upper, size);
  for (Index i = 0; i < size && (has_lower || has_upper); ++i) {
    const double low = has_lower ? given_lower[i] : 0.0;
    const double high = has_upper ? given_upper[i] : infinity;
    if (!are_valid_bounds(low, high)) refuse_bounds("", i, low, high);
  }
  if (size != this->size()) *this = {make_vector(size), make_vector(size)};
  lower_is_default = !has_lower;
  upper_is_default = !has_upper;
  fill_bounds(given_lower, 0, lower);
  fill_bounds(given_upper, infinity, upper);
}

Box make_box(const Vector& lower, const Vector& upper, Index size) {
  Box box;
  box.assign(lower, upper, size);
  return box;
}

}  // namespace perpend
