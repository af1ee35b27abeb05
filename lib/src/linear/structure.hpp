// What can be learned about a square matrix, in canonical form, in one pass over it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <perpend/types.hpp>

#include "base/memory.hpp"
#include "base/numbers.hpp"
#include "base/team.hpp"

namespace perpend {

enum class Symmetry : std::uint8_t {
  none,
  up_to_rounding,  ///< Mirrored entries differ by at most 1e-13 of their rows' norms.
  to_last_digit,   ///< By at most epsilon of those, as assembly leaves them. A column then serves for its row.
  exact,
};

struct MatrixSurvey {
  Symmetry symmetry = Symmetry::exact;
  bool has_symmetric_pattern = true;  ///< Of the nonzeros.
  int bandwidth = 0;
  double least_diagonal = infinity;
};

/// Also sets the sum of magnitudes in each row. If one is not finite, the rest means nothing.
MatrixSurvey survey_matrix(const SparseMatrix& matrix, Vector& row_norms, const Team& team = Team());
Symmetry symmetry_of(const SparseMatrix& matrix);

struct Bandwidths {
  int lower = 0;
  int upper = 0;

  /// Those of a sum of matrices.
  Bandwidths operator+(Bandwidths other) const { return {std::max(lower, other.lower), std::max(upper, other.upper)}; }
};

/// With `position`, of the matrix whose unknown i is renumbered position[i].
Bandwidths bandwidths_of(const SparseMatrix& matrix, const Array<int>& position = {});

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
