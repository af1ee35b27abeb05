#include "galerkin.hpp"

#include <algorithm>
#include <utility>

namespace perpend::petsc {
namespace {

/// Copies the sum into a row that has its pattern, and empties it.
void store(RowSum& sum, Rows<double>& rows, int row) {
  for (int k = rows.start[row], end = rows.start[row + 1]; k < end; ++k) rows.value[k] = sum[rows.column[k]];
  sum.drain([](int /*column*/, double /*value*/) {});
}

}  // namespace

RowSum Galerkin::own_terms(const RankMatrix& fine, const Flags& dropped, const Transfer& transfer, int row) {
  const Rows<float>& restriction = transfer.restriction();
  const std::uint8_t* is_dropped = dropped.data();
  const RowsView<double> rows = fine.rows.view();
  RowSum restricted = fine_sums_.start();
  for (int k = restriction.start[row], end = restriction.start[row + 1]; k < end; ++k) {
    const int i = restriction.column[k];
    if (is_dropped[i] != 0) continue;
    restricted.add(i, restriction.value[k] * fine.diagonal[i]);
    restricted.add(restriction.value[k], rows, i);
  }
  RowSum sum = sums_.start();
  restricted.drain([&, interpolation = transfer.interpolation().view()](int j, double term) {
    if (is_dropped[j] == 0) sum.add(term, interpolation, j);
  });
  return sum;
}

RankMatrix Galerkin::form(const RankMatrix& fine, const Transfer& transfer, Numbering coarse) {
  const int size = coarse.own();
  const Flags none(fine.numbering().extent(), 0);
  fine_sums_ = RowAccumulator(fine.numbering().extent());
  sums_ = RowAccumulator(coarse.extent());
  const auto write_ghost_row = [&](int ghost, int /*worker*/, RowWriter<double>& writer) {
    RowSum sum = own_terms(fine, none, transfer, size + ghost);
    auto room = writer.room(sum.count());
    writer.finish(sum.count());
    sum.drain([&](int j, double value) {
      *room.column++ = j;
      *room.value++ = value;
    });
  };
  sent_ = assemble_rows<double>(Team(), transfer.restriction().size() - size, 0, write_ghost_row);
  delivery_ = deliver_rows(sent_, received_, coarse);
  delivery_.combine(sent_.value.data(), received_.value.data(), MPI_REPLACE);
  if (coarse.extent() > sums_.size()) sums_ = RowAccumulator(coarse.extent());

  const std::size_t expected = 2 * (static_cast<std::size_t>(fine.rows.entries()) + fine.size());
  return assemble_matrix(std::move(coarse), expected, [&](int row) {
    RowSum sum = own_terms(fine, none, transfer, row);
    sum.add(1, received_.view(), row);
    return sum;
  });
}

void Galerkin::reform(const RankMatrix& fine, const Flags& dropped, const Flags& changed, const Transfer& transfer,
                      RankMatrix& coarse, Flags& reformed) {
  const Rows<float>& interpolation = transfer.interpolation();
  const int size = coarse.size();
  std::ranges::fill(reformed, 0);
  for_each_flag(changed, 0, fine.size(), [&](int i) {
    for (int k = interpolation.start[i]; k < interpolation.start[i + 1]; ++k) reformed[interpolation.column[k]] = 1;
  });
  for_each_flag(reformed, size, size + sent_.size(), [&](int ghost) {
    RowSum sum = own_terms(fine, dropped, transfer, ghost);
    store(sum, sent_, ghost - size);
  });

  const Array<double> before = received_.value;
  delivery_.combine(sent_.value.data(), received_.value.data(), MPI_REPLACE);
  for (int row = 0; row < size && received_.entries() > 0; ++row) {
    for (int k = received_.start[row]; k < received_.start[row + 1]; ++k) {
      if (received_.value[k] != before[k]) reformed[row] = 1;
    }
  }
  for_each_flag(reformed, 0, size, [&](int row) {
    RowSum sum = own_terms(fine, dropped, transfer, row);
    sum.add(1, received_.view(), row);
    coarse.diagonal[row] = sum[row];
    store(sum, coarse.rows, row);
  });
  coarse.update_weights();
}

}  // namespace perpend::petsc
