#pragma once

#include <perpend/types.hpp>

#include "base/memory.hpp"

namespace perpend {

/// median(x - lower, f, x - upper) on Eigen arrays: the natural residual's components.
auto natural_components(const auto& x, const auto& f, const auto& lower, const auto& upper) {
  return f.max(x - upper).min(x - lower);
}

/// One side's bounds, for a loop. Defaults are all read from the first place, which stays in the cache.
struct BoundsView {
  const double* values;
  Index mask;

  double operator[](Index i) const { return values[i & mask]; }
};

/// Bounds at full length, with true infinities.
struct Box {
  Vector lower;
  Vector upper;
  bool lower_is_default = false;  ///< Only assign() may set these.
  bool upper_is_default = false;

  [[nodiscard]] Index size() const { return lower.size(); }
  /// The bounds in one of in_pieces()'s pieces. Defaults are read from the first piece, which stays in the cache.
  [[nodiscard]] auto lower_in(const auto& part) const { return piece_of(lower, lower_is_default, part); }
  [[nodiscard]] auto upper_in(const auto& part) const { return piece_of(upper, upper_is_default, part); }
  [[nodiscard]] BoundsView lower_view() const { return {lower.data(), lower_is_default ? 0 : -1}; }
  [[nodiscard]] BoundsView upper_view() const { return {upper.data(), upper_is_default ? 0 : -1}; }
  /// Validates a caller's bounds and fills in the defaults. Keeps the old ones if it throws.
  void assign(const Vector& given_lower, const Vector& given_upper, Index size);
  void clip(Vector& x) const;
  /// An array expression, for any vector or vector expression f.
  [[nodiscard]] auto natural_components(const Vector& x, const auto& f) const {
    return perpend::natural_components(x.array(), f.array(), lower.array(), upper.array());
  }
  /// Their largest magnitude.
  [[nodiscard]] double natural_residual(const Vector& x, const auto& f) const {
    return x.size() == 0 ? 0 : natural_components(x, f).abs().maxCoeff();
  }
  /// False also if x is not finite.
  [[nodiscard]] bool contains(const Vector& x) const;
  /// The caller's start, or 0 if it is empty, validated and clipped.
  [[nodiscard]] Vector start(const Vector& x0) const;
  /// Whether x is 0 clipped to the bounds, and so says nothing about the solution.
  [[nodiscard]] bool is_default_start(const Vector& x) const;

 private:
  static Eigen::Map<const Eigen::ArrayXd> piece_of(const Vector& bounds, bool uniform, const auto& part) {
    return {uniform ? bounds.data() : part(bounds).data(), part(bounds).size()};
  }
};

Box make_box(const Vector& lower, const Vector& upper, Index size);

}  // namespace perpend
