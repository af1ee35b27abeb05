#include "linear/multigrid/coarsener.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "linear/multigrid/coarsening.hpp"
#include "linear/multigrid/elimination.hpp"
#include "linear/multigrid/interpolation.hpp"

namespace perpend {
namespace {

constexpr int small_enough = 16;

void add_restriction(Transfer& transfer) {
  transfer.restriction = transpose(transfer.interpolation, static_cast<int>(transfer.fine_of.size()));
}

}  // namespace

Coarsener::Coarsener(const LevelMatrix& finest, const MultigridSettings& settings, Team team, Nodes nodes, Modes modes)
    : settings_(settings), team_(team), nodes_(std::move(nodes)), modes_(std::move(modes)) {
  if (nodes_.fields > 2 || (nodes_.fields == 1 && modes_.count() > 1)) settings_.strength *= nodal_strength;
  if (!reproduces_modes()) return;
  if (nodes_.fields == 1) {
    nodal_ = nodal_matrix(finest, modes_, team_);
    nodes_.start.resize(finest.size() + 1);
    std::iota(nodes_.start.begin(), nodes_.start.end(), 0);
    return;
  }
  nodal_ = nodal_matrix(finest, nodes_, team_);
  if (!settings.insists_on_modes && !is_slender(*nodal_, std::min(nodes_.fields, 3))) modes_ = {};
}

/// Sets all but the restriction.
bool Coarsener::plan_transfer(const LevelMatrix& matrix, Transfer& transfer) const {
  const Team team = team_.for_rows_of(matrix.rows.usual_length());
  const Couplings couplings = find_couplings(matrix, settings_.strength, team);
  Splitting splitting = split(matrix, couplings);
  if (splitting.fine_of.empty() || static_cast<double>(splitting.fine_of.size()) > least_shrinkage * matrix.size())
    return false;
  transfer.interpolation =
      make_interpolation(matrix, couplings, splitting, settings_.interpolation_points, settings_.symmetric, team);
  transfer.fine_of = std::move(splitting.fine_of);
  return true;
}

bool Coarsener::coarsen_fields(const LevelMatrix& fine, Transfer& transfer) {
  if (!nodal_) nodal_ = nodal_matrix(fine, nodes_, team_);
  if (!plan_transfer(*std::exchange(nodal_, std::nullopt), transfer)) return false;
  nodes_ = spread_over_fields(transfer, nodes_, team_);
  return true;
}

// Blocks that mix displacements and rotations have no natural norm, so the nodal matrix is coarsened beside the level.
bool Coarsener::coarsen_modes(Transfer& transfer) {
  Transfer nodal;
  if (!nodal_ || !plan_transfer(*nodal_, nodal)) return false;
  add_restriction(nodal);
  Array<int> start = nodes_.start;
  Transfer spread = spread_over_modes(nodal, start, modes_, team_);
  // With many modes a level can grow, but all workspace is of the finest one's size.
  if (spread.fine_of.empty() || start.back() > nodes_.start.back()) return false;
  transfer = std::move(spread);
  nodes_.start = std::move(start);
  nodal_ = Galerkin(team_).form(*nodal_, nodal);
  return true;
}

bool Coarsener::coarsen(const LevelMatrix& fine, Transfer& transfer) {
  // On a single node of a floating body, the diagonal would be nothing but rounding.
  const bool is_system = nodes_.fields > 1 || reproduces_modes();
  if (fine.size() <= (is_system ? largest_coarsest_size : small_enough)) return false;
  if (reproduces_modes()) {
    const bool is_finest = modes_.fine_of.empty();
    if (!coarsen_modes(transfer)) {
      if (!is_finest) return false;
      modes_ = {};
    }
  }
  if (!reproduces_modes()) {
    if (nodes_.fields == 1 && plan_elimination(fine, transfer)) return true;
    if (!(nodes_.fields == 1 ? plan_transfer(fine, transfer) : coarsen_fields(fine, transfer))) return false;
  }
  add_restriction(transfer);
  return true;
}

}  // namespace perpend
