#pragma once

#include <algorithm>
#include <perpend/types.hpp>

#include "base/memory.hpp"

namespace perpend {

/// The three arrays of a compressed matrix, whether by rows or by columns.
template <class Integer, class Value>
struct Compressed {
  int size;
  Integer* start;
  Integer* index;
  Value* value;
};

/// The result's indices ascend.
template <class Value>
void transpose_arrays(Compressed<const int, const Value> from, Compressed<int, Value> to) {
  // start[j + 1] first counts line j's entries, then serves as its cursor, and so ends as the next line's start.
  int* cursor = to.start + 1;
  std::fill_n(to.start, to.size + 1, 0);
  for (int k = 0, entries = from.start[from.size]; k < entries; ++k) ++cursor[from.index[k]];
  for (int j = 0, sum = 0; j < to.size; ++j) sum += std::exchange(cursor[j], sum);
  for (int i = 0; i < from.size; ++i) {
    for (int k = from.start[i], end = from.start[i + 1]; k < end; ++k) {
      const int place = cursor[from.index[k]]++;
      to.index[place] = i;
      to.value[place] = from.value[k];
    }
  }
}

/// For a compressed matrix.
inline void transpose_matrix(const SparseMatrix& matrix, SparseMatrix& result) {
  reshape_matrix(result, matrix.cols(), matrix.rows(), matrix.nonZeros());
  transpose_arrays<double>(
      {static_cast<int>(matrix.cols()), matrix.outerIndexPtr(), matrix.innerIndexPtr(), matrix.valuePtr()},
      {static_cast<int>(matrix.rows()), result.outerIndexPtr(), result.innerIndexPtr(), result.valuePtr()});
}

}  // namespace perpend
