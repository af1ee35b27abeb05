// Checks of a caller's data. Each throws std::invalid_argument, naming the field and the index.
#pragma once

#include <optional>
#include <perpend/types.hpp>
#include <string>
#include <string_view>

#include "base/memory.hpp"
#include "base/team.hpp"

namespace perpend {

/// "q[3]".
std::string entry_name(std::string_view field, Index index);

void require_size(std::string_view field, const Vector& vector, Index size);
void require_square(std::string_view field, const SparseMatrix& matrix);
void require_finite_vector(std::string_view field, const Vector& vector, Index size);
void require_valid_tolerance(std::optional<double> tolerance);

/// Whether the matrix is compressed, with rows in range and strictly ascending in every column.
bool is_canonical(const SparseMatrix& matrix, const Team& team = Team());
/// Writes the matrix in canonical form, with duplicates summed. `result` is another object than `matrix`.
void canonicalize(std::string_view field, const SparseMatrix& matrix, SparseMatrix& result);
/// The sum of magnitudes in each row of a canonical matrix. Refuses entries that are not finite.
Vector checked_row_norms(std::string_view field, const SparseMatrix& matrix);

}  // namespace perpend
