#include "transfer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/numbers.hpp"

namespace perpend::petsc {

Transfer::Transfer(const Halo& fine, Interpolation& given)
    : restriction_(transpose(given.rows, given.coarse.extent())),
      interpolation_(std::move(given.rows)),
      takes_bounds_(restriction_.size()),
      block_(given.block),
      has_rotations_(given.bounded < given.block) {
  flag_where(takes_bounds_,
             [&](Index c) { return given.coarse.global(static_cast<int>(c)) % given.block < given.bounded; });
  append_ghost_rows(fine, interpolation_, given.coarse);
}

void Transfer::restrict_values(const double* values, const Halo& coarse, Array<double>& result) const {
  const RowsView<float> rows = restriction_.view();
  for (int c = 0, size = restriction_.size(); c < size; ++c) result[c] = rows.dot(c, values);
  std::fill(result.begin() + restriction_.size(), result.end(), 0);
  coarse.combine(result, MPI_SUM);
}

Array<double> Transfer::anchor_rooms(const Array<double>& room, const Halo& coarse) const {
  Array<double> result(coarse.numbering().extent(), infinity);
  for_each_flag(takes_bounds_, 0, restriction_.size(), [&](int c) {
    for (int k = restriction_.start[c]; k < restriction_.start[c + 1]; ++k) {
      if (restriction_.value[k] >= anchor_weight) result[c] = std::min(result[c], room[restriction_.column[k]]);
    }
  });
  coarse.combine(result, MPI_MIN);
  coarse.fetch(result);
  return result;
}

Array<double> Transfer::restrict_rooms(const Array<double>& room, const Halo& coarse) const {
  const Array<double> anchored = anchor_rooms(room, coarse);
  Array<double> result = anchored;
  const Rows<float>& rows = interpolation_;
  for (int i = 0; i < std::ssize(room); ++i) {
    int heaviest = -1;
    int k = rows.start[i];
    for (; k < rows.start[i + 1] && 2 * room[i] < anchored[rows.column[k]]; ++k) {
      if (takes_bounds_[rows.column[k]] != 0 && (heaviest < 0 || rows.value[k] > rows.value[heaviest])) heaviest = k;
    }
    if (k < rows.start[i + 1] || heaviest < 0) continue;
    result[rows.column[heaviest]] = std::min(result[rows.column[heaviest]], room[i]);
  }
  coarse.combine(result, MPI_MIN);
  return result;
}

}  // namespace perpend::petsc
