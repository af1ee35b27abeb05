// Matrices as C, Fortran and SciPy store them. Nothing in the arrays is trusted.
#pragma once

#include <cstdint>
#include <perpend/types.hpp>
#include <span>
#include <string_view>

#include "base/memory.hpp"

namespace perpend {

/// Defined for int and std::int64_t.
template <class Integer>
struct CompressedArrays {
  Index rows = 0;
  Index columns = 0;
  bool by_rows = false;  ///< CSR rather than CSC.
  int base = 0;          ///< The index of the first row, column and entry.
  std::span<const Integer> starts{};
  std::span<const Integer> indices{};
  ConstValues values{};
};

/// Throws std::invalid_argument, naming `field` and the element, unless the arrays describe such a matrix. The result
/// has the same entries, so its columns may be unsorted or hold duplicates.
template <class Integer>
void assemble(std::string_view field, const CompressedArrays<Integer>& given, SparseMatrix& matrix);

}  // namespace perpend
