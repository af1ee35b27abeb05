#include "hierarchy.hpp"

#include <algorithm>
#include <utility>

#include "linear/multigrid/coarsening.hpp"

namespace perpend::petsc {

Hierarchy::Level::Level(RankMatrix made)
    : matrix(std::move(made)),
      dropped(matrix.numbering().extent(), 0),
      changed(dropped.size(), 0),
      weight(matrix.size()),
      x(make_array(matrix.numbering().extent())),
      residual(make_array(matrix.size())) {}

Hierarchy::Hierarchy(RankMatrix finest, Coarsener& coarsener) {
  levels_.emplace_back(std::move(finest));
  examine_finest();
  const double most_entries =
      most_entry_growth * (matrix(0).total_entries() + static_cast<double>(matrix(0).numbering().total()));
  for (double entries = matrix(0).total_entries();
       entries <= most_entries && (depth() == 1 || !is_factored(depth() - 1));) {
    Level& fine = levels_.back();
    std::optional<Interpolation> given = coarsener.coarsen(fine.matrix, uncoupled_, symmetric_);
    if (!given) break;
    fine.transfer.emplace(fine.matrix.halo, *given);
    Level& coarse = levels_.emplace_back(fine.galerkin.form(fine.matrix, *fine.transfer, std::move(given->coarse)));
    coarse.rhs.resize(coarse.x.size());
    entries += coarse.matrix.total_entries();
  }
  truncated_level_ = depth() - 1;  // Any but the finest, so that the weights are set.
  restore();
}

void Hierarchy::examine_finest() {
  uncoupled_ = uncoupled_rows(matrix(0));
  symmetric_ = petsc::is_symmetric(matrix(0), uncoupled_);
}

Change Hierarchy::replace_values(Mat aij) {
  const Change change = read_values(aij, levels_[0].matrix);
  if (change != Change::values) return change;
  examine_finest();
  has_new_values_ = true;
  return change;
}

bool Hierarchy::is_factored(int level) const {
  return level + 1 == depth() && matrix(level).numbering().total() <= largest_coarsest_size;
}

bool Hierarchy::drops(int level, const Flags* dropped, int i) const {
  return (dropped != nullptr && (*dropped)[i] != 0) || (level == 0 && uncoupled_[i] != 0);
}

/// Also flags as changed the rows of the unknowns that changed sides, and the rows that are coupled to them.
void Hierarchy::set_dropped(int level, const Flags* dropped) {
  Level& here = levels_[level];
  const Rows<double>& rows = here.matrix.rows;
  Flags flipped = here.dropped;
  for (int i = 0; i < rows.size(); ++i) here.dropped[i] = static_cast<std::uint8_t>(drops(level, dropped, i));
  here.matrix.halo.fetch(here.dropped);
  flag_differences(flipped, &here.dropped, 0, static_cast<int>(flipped.size()), flipped);
  if (count_flags(flipped) == 0) return;
  for (int i = 0; i < rows.size(); ++i) {
    std::uint8_t changed = here.changed[i] | flipped[i];
    if ((changed | here.dropped[i]) == 0) {
      for (int k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) changed |= flipped[rows.column[k]];
    }
    here.changed[i] = changed;
  }
}

std::int64_t Hierarchy::truncate(int level, const Flags& dropped) {
  int own_changes = 0;
  for (int i = 0; i < matrix(level).size(); ++i)
    own_changes += static_cast<int>(drops(level, &dropped, i) != (levels_[level].dropped[i] != 0));
  const double changes = over_ranks(matrix(0).numbering().comm(), std::array{1.0 * own_changes})[0];
  const int previous = std::exchange(truncated_level_, level);
  if (changes == 0 && previous == level && !has_new_values_) return 0;

  const int first = has_new_values_ ? 0 : std::min(previous, level);
  std::ranges::fill(levels_[first].changed, std::exchange(has_new_values_, false));
  for (int l = first; l < depth(); ++l) {
    Level& here = levels_[l];
    if (l == first || l == previous || l == level) set_dropped(l, l == level ? &dropped : nullptr);
    for (int i = 0; i < here.matrix.size(); ++i) here.weight[i] = here.dropped[i] != 0 ? 0 : here.matrix.weight[i];
    if (is_factored(l)) coarsest_.factor(here.matrix, here.dropped);
    if (!here.transfer) break;
    Level& coarse = levels_[l + 1];
    here.galerkin.reform(here.matrix, here.dropped, here.changed, *here.transfer, coarse.matrix, coarse.changed);
  }
  return static_cast<std::int64_t>(changes);
}

}  // namespace perpend::petsc
