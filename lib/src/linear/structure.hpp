// What can be learned about a square matrix, in canonical form, in one pass over it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <perpend/types.hpp>

#include "base/memory.hpp"
#include "base/team.hpp"

namespace perpend {

enum class Symmetry : std::uint8_t {
  none,
  up_to_rounding,  ///< As finite-element assembly leaves it.
  exact,
};

/// Needs no transpose: it compares hashes of the two triangles, and if they differ, Av with A'v for a random-looking v.
Symmetry symmetry_of(const SparseMatrix& matrix, const Team& team = Team());

struct Bandwidths {
  int lower = 0;
  int upper = 0;

  /// Those of a sum of matrices.
  Bandwidths operator+(Bandwidths other) const { return {std::max(lower, other.lower), std::max(upper, other.upper)}; }
};

/// With `position`, of the matrix whose unknown i is renumbered position[i].
Bandwidths bandwidths_of(const SparseMatrix& matrix, const Array<int>& position = {}, const Team& team = Team());

/// A copy of a sparsity pattern, for noticing when it changes.
class PatternMemo {
 public:
  /// Remembers this matrix's pattern. True if it differs from the one before.
  bool update(const SparseMatrix& matrix);

 private:
  Array<int> start_;
  Array<int> row_;
};

}  // namespace perpend
