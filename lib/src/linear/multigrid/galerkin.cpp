#include "linear/multigrid/galerkin.hpp"

#include "linear/multigrid/level_assembly.hpp"

namespace perpend {
namespace {

void add_schur_row(LevelView fine, const int* coarse_of, Index i, RowSum& sum) {
  if (fine.is_dropped(i)) return;
  const RowsView<double> rows = fine.rows;
  sum.add(coarse_of[i], fine.diagonal[i]);
  for (Index k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) {
    const Index j = rows.column[k];
    const double factor = -rows.value[k] * fine.inverse[j];
    for (Index m = rows.start[j], last = rows.start[j + 1]; m < last; ++m)
      sum.add(coarse_of[rows.column[m]], factor * rows.value[m]);
  }
}

/// A row of P'A.
void add_restricted_row(LevelView fine, RowsView<float> restriction, Index row, RowSum& sum) {
  for (Index k = restriction.start[row], end = restriction.start[row + 1]; k < end; ++k) {
    const Index i = restriction.column[k];
    if (fine.is_dropped(i)) continue;
    sum.add(i, restriction.value[k] * fine.diagonal[i]);
    sum.add(restriction.value[k], fine.rows, i);
  }
}

}  // namespace

template <class Use>
void Galerkin::with_product(const LevelMatrix& fine, const Transfer& transfer, Use use) {
  const auto coarse_row = [workers = workers_.data()](int row, int worker) {
    RowSum sum = workers[worker].coarse.start();
    sum.set_apart(row);
    return sum;
  };
  if (!transfer.eliminated.empty()) {
    use([coarse_row, a = fine.view(), fine_of = transfer.fine_of.data(), coarse_of = transfer.coarse_of.data()](
            int row, int worker) {
      RowSum sum = coarse_row(row, worker);
      add_schur_row(a, coarse_of, fine_of[row], sum);
      return sum;
    });
    return;
  }
  use([coarse_row, workers = workers_.data(), a = fine.view(), restriction = transfer.restriction.view(),
       interpolation = transfer.interpolation.view()](int row, int worker) {
    RowSum restricted = workers[worker].fine.start();
    add_restricted_row(a, restriction, row, restricted);
    RowSum sum = coarse_row(row, worker);
    restricted.drain([&](int j, double value) {
      if (!a.is_dropped(j)) sum.add(value, interpolation, j);
    });
    return sum;
  });
}

LevelMatrix Galerkin::form(const LevelMatrix& fine, const Transfer& transfer) {
  const auto size = static_cast<int>(transfer.fine_of.size());
  team_.for_tasks(team_.threads(), [&](int k, int /*worker*/) {
    Worker& worker = workers_[k];
    if (transfer.eliminated.empty() && worker.fine.size() < fine.size()) worker.fine = RowAccumulator(fine.size());
    if (worker.coarse.size() < size) worker.coarse = RowAccumulator(size);
  });
  const std::size_t expected = 2 * (static_cast<std::size_t>(fine.rows.entries()) + fine.size());
  // Coarse couplings span up to three fine ones.
  const auto reach = static_cast<int>(std::min(3.0 * size / fine.size(), 1.0) * fine.order.reach());
  LevelMatrix coarse;
  with_product(fine, transfer, [&](auto product) {
    coarse = assemble_level_matrix(team_, size, expected, reach, [product](int i, int worker, LevelRow& row) {
      RowSum sum = product(i, worker);
      row.reserve(sum.count());
      sum.drain([&](int j, double value) { row.put(j, value); });
      return sum.take(i);
    });
  });
  return coarse;
}

void Galerkin::reform(const LevelMatrix& fine, const Transfer& transfer, const Flags& rows, LevelMatrix& coarse) {
  const int tasks =
      team_.for_rows_of(static_cast<double>(fine.rows.entries()) / coarse.size()).task_count(coarse.size());
  // A Schur complement keeps the coarse unknowns as they are, and so drops those that the fine level does.
  const auto is_dropped = [&, exact = !transfer.eliminated.empty()](int c) {
    return exact && fine.is_dropped(transfer.fine_of[c]);
  };
  with_product(fine, transfer, [&](auto product) {
    team_.for_tasks(tasks, [&](int task, int worker) {
      const auto first_row = [&](int of) { return Team::task_start(coarse.size(), tasks, of); };
      for_each_flag(rows, first_row(task), first_row(task + 1), [&](int i) {
        RowSum sum = product(i, worker);
        for (Index k = coarse.rows.start[i], end = coarse.rows.start[i + 1]; k < end; ++k) {
          const int j = coarse.rows.column[k];
          coarse.rows.value[k] = sum.count() == 0 || is_dropped(j) ? 0 : sum[j];
        }
        coarse.diagonal[i] = sum.take(i);
        sum.drain([](int /*column*/, double /*value*/) {});
      });
    });
  });
}

}  // namespace perpend
