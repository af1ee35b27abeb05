#include "linear/multigrid/hierarchy.hpp"

#include <algorithm>
#include <utility>

#include "linear/multigrid/elimination.hpp"
#include "linear/multigrid/interpolation.hpp"
#include "linear/multigrid/nodes.hpp"

namespace perpend {
namespace {

constexpr int small_enough = 16;
/// Coarsening stops when a level hardly shrinks, or the operators together outgrow the finest by this factor.
constexpr double least_shrinkage = 0.85;
constexpr double most_growth = 8;

template <class Value>
bool touches_flag(const Rows<Value>& rows, int i, const std::uint8_t* flags) {
  std::uint8_t any = 0;
  for (int k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) any |= flags[rows.column[k]];
  return any != 0;
}

/// Sets all but the restriction. False if there is no useful coarse level.
bool plan_transfer(const LevelMatrix& matrix, const MultigridSettings& settings, const Team& team, Transfer& transfer) {
  const Couplings couplings = find_couplings(matrix, settings.strength, team);
  Splitting splitting = split(matrix, couplings);
  if (splitting.fine_of.empty() || static_cast<double>(splitting.fine_of.size()) > least_shrinkage * matrix.size())
    return false;
  if (settings.fields > 1 || !plan_elimination(matrix, splitting, team, transfer)) {
    transfer.interpolation =
        make_interpolation(matrix, couplings, splitting, settings.interpolation_points, settings.symmetric, team);
  }
  transfer.fine_of = std::move(splitting.fine_of);
  return true;
}

}  // namespace

Hierarchy::Hierarchy(LevelMatrix finest, const MultigridSettings& settings, Team team)
    : team_(team), galerkin_(team), residual_(finest.size()) {
  const double most_entries = most_growth * (static_cast<double>(finest.rows.entries()) + finest.size());
  add_level(std::move(finest));
  double entries = 0;
  do {
    entries += levels_.back().matrix.rows.entries();
  } while (entries <= most_entries && depth() < settings.most_levels && coarsen(settings));
  factor_coarsest();
}

void Hierarchy::add_level(LevelMatrix matrix) {
  const int size = matrix.size();
  const int work_size = levels_.empty() ? 0 : size;  // The caller brings the finest level's vectors.
  levels_.push_back({.matrix = std::move(matrix),
                     .transfer = {},
                     .dropped = Flags(size, 0),
                     .changed = Flags(size),
                     .affected = Flags(size),
                     .rhs = Array<double>(work_size),
                     .x = Array<double>(work_size)});
}

bool Hierarchy::coarsen(const MultigridSettings& settings) {
  const LevelMatrix& fine = levels_.back().matrix;
  if (fine.size() <= small_enough) return false;
  Transfer& transfer = levels_.back().transfer;
  if (settings.fields == 1) {
    if (!plan_transfer(fine, settings, team_, transfer)) return false;
  } else {
    if (!plan_transfer(nodal_matrix(fine, settings.fields, team_), settings, team_, transfer)) return false;
    spread_over_fields(transfer, settings.fields, team_);
  }
  transfer.restriction = transpose(transfer.interpolation, static_cast<int>(transfer.fine_of.size()));
  add_level(galerkin_.form(fine, transfer));
  return true;
}

void Hierarchy::factor_coarsest() {
  if (levels_.back().matrix.size() <= CoarsestSolver::largest_size) coarsest_.factor(levels_.back().matrix);
}

int Hierarchy::apply_flags(int level, const Flags* dropped, bool rows_changed) {
  Level& here = levels_[level];
  LevelMatrix& matrix = here.matrix;
  if (!rows_changed) std::ranges::fill(here.affected, 0);
  const int count = team_.sum(matrix.size(), [&](int i) {
    const std::uint8_t flag = dropped == nullptr ? 0 : (*dropped)[i];
    const std::uint8_t changed = here.changed[i] = flag ^ here.dropped[i];
    if ((changed | here.affected[i]) != 0) {
      here.dropped[i] = flag;
      matrix.inverse[i] = flag != 0 ? 0 : inverse_or_zero(matrix.diagonal[i]);
    }
    return int{changed};
  });
  if (count == 0 || level + 1 == depth()) return count;
  team_.for_each(matrix.size(), [&](int i) {
    const bool reached =
        here.changed[i] != 0 || (here.dropped[i] == 0 && touches_flag(matrix.rows, i, here.changed.data()));
    here.affected[i] |= static_cast<std::uint8_t>(reached);
  });
  return count;
}

void Hierarchy::reform_below(int level) {
  const Level& fine = levels_[level];
  Level& coarse = levels_[level + 1];
  const int size = coarse.matrix.size();
  const auto is_affected = [&fine](int c) {
    if (fine.transfer.eliminated.empty()) return touches_flag(fine.transfer.restriction, c, fine.affected.data());
    const int i = fine.transfer.fine_of[c];
    return fine.affected[i] != 0 || touches_flag(fine.matrix.rows, i, fine.affected.data());
  };
  const int count = team_.task_count(size);
  team_.for_tasks(count, [&](int task, int worker) {
    for (int i = Team::task_start(size, count, task), end = Team::task_start(size, count, task + 1); i < end; ++i) {
      const bool affected = is_affected(i);
      coarse.affected[i] = static_cast<std::uint8_t>(affected);
      if (affected) galerkin_.reform_row(fine.matrix, fine.transfer, i, worker, coarse.matrix);
    }
  });
}

void Hierarchy::retruncate(int level, const Flags* dropped, int& change_count) {
  const int previous = std::exchange(truncated_level_, dropped == nullptr ? -1 : level);
  bool rows_changed = false;
  for (int l = previous < 0 ? level : std::min(previous, level); l < depth(); ++l) {
    if (!rows_changed && l != level && l != previous) continue;
    const int count = apply_flags(l, l == level ? dropped : nullptr, rows_changed);
    if (l == level) change_count = count;
    rows_changed = rows_changed || count > 0;
    if (rows_changed && l + 1 < depth()) reform_below(l);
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

}  // namespace perpend
