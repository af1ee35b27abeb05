#include "linear/multigrid/galerkin.hpp"

namespace perpend {

void Galerkin::accumulate_schur(const LevelMatrix& fine, const Transfer& transfer, int row, RowAccumulator& sum) {
  const int i = transfer.fine_of[row];
  if (fine.is_dropped(i)) return;
  const Rows<double>& rows = fine.rows;
  const Rows<float>& interpolation = transfer.interpolation;
  sum.add(row, fine.diagonal[i]);
  for (int k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) {
    const int j = rows.column[k];
    const double factor = -rows.value[k] * fine.inverse[j];
    // Row j of P lists the coarse numbers of row j's columns, in the same order.
    const int* coarse = interpolation.column.data() + interpolation.start[j];
    for (int first = rows.start[j], m = first, last = rows.start[j + 1]; m < last; ++m) {
      sum.add(coarse[m - first], fine.is_dropped(rows.column[m]) ? 0 : factor * rows.value[m]);
    }
  }
}

void Galerkin::accumulate(const LevelMatrix& fine, const Transfer& transfer, int row, Worker& worker) {
  if (!transfer.eliminated.empty()) {
    accumulate_schur(fine, transfer, row, worker.coarse);
    return;
  }
  const Rows<float>& restriction = transfer.restriction;
  const Rows<float>& interpolation = transfer.interpolation;
  for (int k = restriction.start[row], end = restriction.start[row + 1]; k < end; ++k) {
    const int i = restriction.column[k];
    if (fine.is_dropped(i)) continue;
    worker.fine.add(i, restriction.value[k] * fine.diagonal[i]);
    worker.fine.add(restriction.value[k], fine.rows, fine.rows.start[i], fine.rows.start[i + 1]);
  }
  worker.fine.drain([&](int j, double sum) {
    if (!fine.is_dropped(j)) worker.coarse.add(sum, interpolation, interpolation.start[j], interpolation.start[j + 1]);
  });
}

LevelMatrix Galerkin::form(const LevelMatrix& fine, const Transfer& transfer) {
  const auto size = static_cast<int>(transfer.fine_of.size());
  if (transfer.eliminated.empty() && fine.size() > fine_capacity_) {
    team_.for_tasks(team_.threads(), [&](int k, int /*worker*/) { workers_[k].fine = RowAccumulator(fine.size()); });
    fine_capacity_ = fine.size();
  }
  if (size > coarse_capacity_) {
    team_.for_tasks(team_.threads(), [&](int k, int /*worker*/) { workers_[k].coarse = RowAccumulator(size); });
    coarse_capacity_ = size;
  }
  const std::size_t expected = 2 * (static_cast<std::size_t>(fine.rows.entries()) + fine.size());
  return assemble_level_matrix(
      team_, size, expected, fine.order.reach(),
      [&](int row, int worker) {
        accumulate(fine, transfer, row, workers_[worker]);
        return workers_[worker].coarse.count();
      },
      [&](int /*row*/, int worker, auto put) { workers_[worker].coarse.drain(put); });
}

void Galerkin::reform_row(const LevelMatrix& fine, const Transfer& transfer, int row, int worker, LevelMatrix& coarse) {
  accumulate(fine, transfer, row, workers_[worker]);
  RowAccumulator& sum = workers_[worker].coarse;
  Rows<double>& rows = coarse.rows;
  for (int k = rows.start[row], end = rows.start[row + 1]; k < end; ++k) rows.value[k] = sum[rows.column[k]];
  coarse.diagonal[row] = sum[row];
  sum.drain([](int /*column*/, double /*value*/) {});
}

}  // namespace perpend
