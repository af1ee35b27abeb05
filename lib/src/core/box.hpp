#pragma once

#include <perpend/types.hpp>

#include "base/memory.hpp"

namespace perpend {

/// Bounds at full length, with true infinities.
struct Box {
  Vector lower;
  Vector upper;

  [[nodiscard]] Index size() const { return lower.size(); }
  /// Validates a caller's bounds and fills in the defaults. Keeps the old ones if it throws.
  void assign(const Vector& given_lower, const Vector& given_upper, Index size);
  void clip(Vector& x) const;
  /// False also if x is not finite.
  [[nodiscard]] bool contains(const Vector& x) const;
  /// The caller's start, or 0 if it is empty, validated and clipped.
  [[nodiscard]] Vector start(const Vector& x0) const;
  /// Whether x is 0 clipped to the bounds, and so says nothing about the solution.
  [[nodiscard]] bool is_default_start(const Vector& x) const;
};

Box make_box(const Vector& lower, const Vector& upper, Index size);

}  // namespace perpend
