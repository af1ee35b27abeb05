// The rows of a linear or vertical problem at one point: the sign that each must have, and the sizes of its terms.
#pragma once

#include <cstdint>
#include <limits>

#include "base/flags.hpp"
#include "base/numbers.hpp"
#include "problem/structure.hpp"

namespace perpend {

/// The largest componentwise backward error that passes.
constexpr double backward_tolerance = 1e-9;
/// The largest share of a group's load that may stay unbalanced.
constexpr double load_tolerance = 1e-8;
/// A smaller share of a row's terms does not tie it to an unknown, so those that run off form a group of their own.
constexpr double least_strong_share = 1e-3;
/// The share by which a computed F may be off.
constexpr double evaluation_doubt = 4 * epsilon;
/// In the units of x. Below it numbers lose digits to underflow.
constexpr double underflow_level = std::numeric_limits<double>::min() / epsilon;

struct PointRows {
  /// x lies inside the box, and f holds all the rows of F(x).
  PointRows(const Structure& of, const Vector& point, const Vector& values, const Team& team = Team());

  [[nodiscard]] Index size() const { return f.size(); }
  [[nodiscard]] const SparseMatrix& matrix() const { return structure.map().matrix(); }
  [[nodiscard]] bool is_equation(Index i) const { return at_most_zero[i] != 0 && at_least_zero[i] != 0; }
  [[nodiscard]] double miss(Index i, double value) const {
    return sign_miss(value, at_most_zero[i] != 0, at_least_zero[i] != 0);
  }

  const Structure& structure;
  const Vector& x;
  const Vector& f;
  Flags is_free;  ///< Whether an unknown is off its bounds.
  Flags at_most_zero;
  Flags at_least_zero;
  Flags is_tight;  ///< All rows but those without terms, and the inequalities that hold with room to spare.
  Vector terms;    ///< |M||x| + |q|.

  /// The part of F that is q and the unknowns on bounds, and its part of `terms`. Both are found on first use.
  [[nodiscard]] const Vector& data() const;
  [[nodiscard]] const Vector& data_terms() const;

 private:
  void sum_data() const;

  mutable Vector data_;
  mutable Vector data_terms_;
};

}  // namespace perpend
