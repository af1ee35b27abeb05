#include "linear/multigrid/hierarchy.hpp"

#include <algorithm>
#include <utility>

#include "linear/multigrid/coarsener.hpp"
#include "linear/multigrid/coarsening.hpp"

namespace perpend {
namespace {

/// A level gets two cycles if it has this many times fewer entries than the finest, or than the last level that does.
constexpr double second_cycle_ratio = 8;

}  // namespace

Hierarchy::Hierarchy(LevelMatrix finest, const MultigridSettings& settings, Team team, Nodes nodes, Modes modes)
    : team_(team),
      symmetric_(settings.symmetric),
      has_symmetric_pattern_(settings.symmetric || settings.has_symmetric_pattern),
      is_system_(nodes.fields > 1 || modes.count() > 1),
      galerkin_(team),
      residual_(finest.size()) {
  add_level(std::move(finest));
  if (settings.most_levels > 1) coarsen(settings, std::move(nodes), std::move(modes));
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

void Hierarchy::coarsen(const MultigridSettings& settings, Nodes nodes, Modes modes) {
  Coarsener coarsener(matrix(0), settings, team_, std::move(nodes), std::move(modes));
  const double most_entries = most_entry_growth * (static_cast<double>(matrix(0).rows.entries()) + matrix(0).size());
  for (double entries = matrix(0).rows.entries(); entries <= most_entries && depth() < settings.most_levels;) {
    Level& fine = levels_.back();
    if (!coarsener.coarsen(fine.matrix, fine.transfer)) return;
    reproduces_modes_ = coarsener.reproduces_modes();
    add_level(galerkin_.form(fine.matrix, fine.transfer));
    entries += levels_.back().matrix.rows.entries();
  }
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
  if (levels_.back().matrix.size() <= largest_coarsest_size) coarsest_.factor(levels_.back().matrix);
}

}  // namespace perpend
