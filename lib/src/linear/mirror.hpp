#pragma once

#include <perpend/types.hpp>

#include "base/memory.hpp"

namespace perpend {

/// Calls visit(i, j, M_ij, M_ji) once for each i > j of which either entry is stored, in one pass over a square,
/// canonical matrix. It stops, and returns false, when a call does.
template <class Visit>
bool all_mirrored_pairs(const SparseMatrix& matrix, Visit visit) {
  const int* start = matrix.outerIndexPtr();
  const int* row = matrix.innerIndexPtr();
  const double* value = matrix.valuePtr();
  Array<int> unpaired(start, start + matrix.cols());  // Each column's first entry that has not been visited.
  int* const cursor = unpaired.data();
  // Moves column i's cursor past row j, and gives the entry there.
  const auto advance = [&](int i, int j, double& entry) {
    Index k = cursor[i];
    const Index end = start[i + 1];
    for (; k < end && row[k] < j; ++k) {
      if (!visit(i, row[k], 0.0, value[k])) return false;
    }
    entry = k < end && row[k] == j ? value[k++] : 0;
    cursor[i] = static_cast<int>(k);
    return true;
  };
  for (int j = 0, size = static_cast<int>(matrix.cols()); j < size; ++j) {
    double entry = 0;
    if (!advance(j, j, entry)) return false;
    for (Index k = cursor[j], end = start[j + 1]; k < end; ++k) {
      if (!advance(row[k], j, entry) || !visit(row[k], j, value[k], entry)) return false;
    }
  }
  return true;
}

}  // namespace perpend
