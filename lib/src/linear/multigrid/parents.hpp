// The coarse unknowns that a fine one follows: its row of P or, where it is eliminated, its neighbours. Each kind lists
// those of unknown i as the entries from begin(i) to end(i).
#pragma once

#include "linear/multigrid/galerkin.hpp"

namespace perpend {

struct InterpolatingParents {
  RowsView<float> interpolation;
  const int* fine_of;

  [[nodiscard]] Index begin(Index i) const { return interpolation.start[i]; }
  [[nodiscard]] Index end(Index i) const { return interpolation.start[i + 1]; }
  [[nodiscard]] int coarse(Index k) const { return interpolation.column[k]; }
  /// The parent's number on the fine level. A rotation has none, and gives -1.
  [[nodiscard]] int fine(Index k) const { return fine_of[coarse(k)]; }
  /// Comparable within a row.
  [[nodiscard]] double weight(Index k) const { return interpolation.value[k]; }
};

/// An unknown that is kept has none.
struct NeighbouringParents {
  RowsView<double> rows;
  const int* coarse_of;

  [[nodiscard]] Index begin(Index i) const { return rows.start[i]; }
  [[nodiscard]] Index end(Index i) const { return rows.start[coarse_of[i] < 0 ? i + 1 : i]; }
  [[nodiscard]] int coarse(Index k) const { return coarse_of[fine(k)]; }
  [[nodiscard]] int fine(Index k) const { return rows.column[k]; }
  [[nodiscard]] double weight(Index k) const { return -rows.value[k]; }
};

/// Calls use(parents) with the kind that this transfer has.
template <class Use>
void with_parents(const LevelMatrix& fine, const Transfer& transfer, Use use) {
  if (transfer.eliminated.empty()) {
    use(InterpolatingParents{transfer.interpolation.view(), transfer.fine_of.data()});
  } else {
    use(NeighbouringParents{fine.rows.view(), transfer.coarse_of.data()});
  }
}

}  // namespace perpend
