// Keeps the coarse operators up to date, in place, when unknowns are dropped or the finest matrix gets new values.
#include <algorithm>
#include <utility>

#include "linear/multigrid/hierarchy.hpp"
#include "linear/multigrid/parents.hpp"

namespace perpend {
namespace {

template <class Value>
std::uint8_t touches_flag(const Rows<Value>& rows, int i, const std::uint8_t* flags) {
  std::uint8_t any = 0;
  for (int k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) any |= flags[rows.column[k]];
  return any;
}

/// Whether one thread marks the neighbours of so many rows sooner than the team searches all rows for such neighbours.
bool are_few(int count, int size, const Team& team) { return count < size / (2 * team.threads()); }

}  // namespace

int Hierarchy::apply_flags(int level, const Flags* dropped, bool rows_changed) {
  Level& here = levels_[level];
  LevelMatrix& matrix = here.matrix;
  const int size = matrix.size();
  if (!rows_changed) std::ranges::fill(here.affected, 0);
  const int count = team_.sum_ranges(size, [&](int begin, int end) {
    flag_differences(here.dropped, dropped, begin, end, here.changed);
    int changes = 0;
    for_each_flag(here.changed, begin, end, [&](int i) {
      here.dropped[i] ^= 1U;
      here.affected[i] = 1;
      ++changes;
    });
    for_each_flag(here.affected, begin, end,
                  [&](int i) { matrix.inverse[i] = here.dropped[i] != 0 ? 0 : inverse_or_zero(matrix.diagonal[i]); });
    return changes;
  });
  if (count == 0 || level + 1 == depth()) return count;
  const Rows<double>& rows = matrix.rows;
  if (has_symmetric_pattern_ && are_few(count, size, team_)) {
    for_each_flag(here.changed, 0, size, [&](int i) {
      for (int k = rows.start[i]; k < rows.start[i + 1]; ++k)
        here.affected[rows.column[k]] |= here.dropped[rows.column[k]] ^ 1U;
    });
  } else {
    team_.for_each(size, [&](int i) {
      if ((here.affected[i] | here.dropped[i]) == 0) here.affected[i] = touches_flag(rows, i, here.changed.data());
    });
  }
  return count;
}

void Hierarchy::mark_below(int level) {
  const Level& fine = levels_[level];
  const Transfer& transfer = fine.transfer;
  Flags& affected = levels_[level + 1].affected;
  const int size = fine.matrix.size();
  // A Schur complement's row depends on the unknowns in its row of A, which list it in turn if the pattern is
  // symmetric.
  if ((has_symmetric_pattern_ || !eliminates(level)) && are_few(count_flags(fine.affected), size, team_)) {
    std::ranges::fill(affected, 0);
    with_parents(fine.matrix, transfer, [&](auto parents) {
      for_each_flag(fine.affected, 0, size, [&](int i) {
        if (eliminates(level) && transfer.coarse_of[i] >= 0) affected[transfer.coarse_of[i]] = 1;
        for (Index k = parents.begin(i), end = parents.end(i); k < end; ++k) affected[parents.coarse(k)] = 1;
      });
    });
    return;
  }
  team_.for_each(static_cast<int>(affected.size()), [&](int c) {
    const int i = transfer.fine_of[c];
    affected[c] = eliminates(level) ? fine.affected[i] | touches_flag(fine.matrix.rows, i, fine.affected.data())
                                    : touches_flag(transfer.restriction, c, fine.affected.data());
  });
}

void Hierarchy::reform_below(int level) {
  const Level& fine = levels_[level];
  Level& coarse = levels_[level + 1];
  galerkin_.reform(fine.matrix, fine.transfer, coarse.affected, coarse.matrix);
}

void Hierarchy::retruncate(int level, const Flags* dropped, int& change_count) {
  const int previous = std::exchange(truncated_level_, dropped == nullptr ? -1 : level);
  bool rows_changed = false;
  for (int l = previous < 0 ? level : std::min(previous, level); l < depth(); ++l) {
    if (!rows_changed && l != level && l != previous) continue;
    const int count = apply_flags(l, l == level ? dropped : nullptr, rows_changed);
    if (l == level) change_count = count;
    rows_changed = rows_changed || count > 0;
    if (!rows_changed || l + 1 == depth()) continue;
    mark_below(l);
    reform_below(l);
  }
  if (rows_changed) factor_coarsest();
}

int Hierarchy::truncate(int level, const Flags& dropped) {
  int change_count = 0;
  retruncate(level, &dropped, change_count);
  return change_count;
}

void Hierarchy::restore() {
  int change_count = 0;
  if (truncated_level_ >= 0) retruncate(truncated_level_, nullptr, change_count);
}

void Hierarchy::replace_values(LevelMatrix finest) {
  levels_[0].matrix = std::move(finest);
  for (int level = 0; level < depth(); ++level) {
    std::ranges::fill(levels_[level].affected, 1);
    if (level > 0) reform_below(level - 1);
    apply_flags(level, &levels_[level].dropped, true);
  }
  factor_coarsest();
}

}  // namespace perpend
