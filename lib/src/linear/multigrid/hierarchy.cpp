#include "linear/multigrid/hierarchy.hpp"

#include <algorithm>
#include <utility>

#include "linear/multigrid/elimination.hpp"
#include "linear/multigrid/interpolation.hpp"

namespace perpend {
namespace {

constexpr int small_enough = 16;
/// Coarsening stops when a level hardly shrinks, or the operators together outgrow the finest by this factor.
constexpr double least_shrinkage = 0.85;
constexpr double most_growth = 8;
/// A level gets two cycles if it has this many times fewer entries than the finest, or than the last level that does.
constexpr double second_cycle_ratio = 8;

/// Sets all but the restriction. False if there is no useful coarse level.
bool plan_transfer(const LevelMatrix& matrix, const MultigridSettings& settings, bool may_eliminate, const Team& team,
                   Transfer& transfer) {
  const Couplings couplings = find_couplings(matrix, settings.strength, team);
  Splitting splitting = split(matrix, couplings);
  if (splitting.fine_of.empty() || static_cast<double>(splitting.fine_of.size()) > least_shrinkage * matrix.size())
    return false;
  if (!may_eliminate || !plan_elimination(matrix, splitting, team, transfer)) {
    transfer.interpolation =
        make_interpolation(matrix, couplings, splitting, settings.interpolation_points, settings.symmetric, team);
  }
  transfer.fine_of = std::move(splitting.fine_of);
  return true;
}

}  // namespace

Hierarchy::Hierarchy(LevelMatrix finest, const MultigridSettings& settings, Team team, Nodes nodes)
    : team_(team), symmetric_(settings.symmetric), galerkin_(team), residual_(finest.size()) {
  const double most_entries = most_growth * (static_cast<double>(finest.rows.entries()) + finest.size());
  add_level(std::move(finest));
  double entries = 0;
  do {
    entries += levels_.back().matrix.rows.entries();
  } while (entries <= most_entries && depth() < settings.most_levels && coarsen(settings, nodes));
  if (symmetric_) plan_second_cycles();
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
                     .x = Array<double>(work_size),
                     .second = {}});
}

bool Hierarchy::coarsen(const MultigridSettings& settings, Nodes& nodes) {
  const LevelMatrix& fine = levels_.back().matrix;
  if (fine.size() <= small_enough) return false;
  Transfer& transfer = levels_.back().transfer;
  if (nodes.fields == 1) {
    if (!plan_transfer(fine, settings, true, team_, transfer)) return false;
  } else {
    if (!plan_transfer(nodal_matrix(fine, nodes, team_), settings, false, team_, transfer)) return false;
    nodes = spread_over_fields(transfer, nodes, team_);
  }
  if (transfer.eliminated.empty()) {
    transfer.restriction = transpose(transfer.interpolation, static_cast<int>(transfer.fine_of.size()));
  }
  add_level(galerkin_.form(fine, transfer));
  return true;
}

// A V-cycle loses a little on every level, and more where unknowns are dropped. A second cycle on a level so small that
// it costs next to nothing wins most of that back.
void Hierarchy::plan_second_cycles() {
  double entries_above = matrix(0).rows.entries();
  for (int level = 1; level + 1 < depth(); ++level) {
    if (eliminates(level - 1) || second_cycle_ratio * matrix(level).rows.entries() > entries_above) continue;
    levels_[level].second.resize(matrix(level).size());
    entries_above = matrix(level).rows.entries();
  }
}

void Hierarchy::factor_coarsest() {
  if (levels_.back().matrix.size() <= CoarsestSolver::largest_size) coarsest_.factor(levels_.back().matrix);
}

}  // namespace perpend
