#include "coarsener.hpp"

#include <perpend/parameters.hpp>
#include <utility>

#include "classical.hpp"
#include "galerkin.hpp"
#include "linear/multigrid/coarsening.hpp"
#include "pc_coarsening.hpp"

namespace perpend::petsc {
namespace {

bool has_option_starting(const std::string& start) {
  char* options = nullptr;
  ok(PetscOptionsGetAll(nullptr, &options));
  const bool found = std::string_view(options).find(start) != std::string_view::npos;
  ok(PetscFree(options));
  return found;
}

/// Of the preconditioner that finds the interpolations; empty for none.
std::string pc_type(const NearNullSpace& space, const std::string& prefix) {
  std::array<char, 64> given{};
  ok(PetscOptionsGetString(nullptr, prefix.c_str(), "-pc_type", given.data(), given.size(), nullptr));
  std::string type = given.data();
  if (type == PCHYPRE || type == PCGAMG) return type;
  if (!type.empty())
    fail(PETSC_ERR_ARG_WRONG, ("-" + prefix + "pc_type is " + type + ", but must be hypre or gamg").c_str());
#ifdef PETSC_HAVE_HYPRE
  if (has_option_starting(prefix + "pc_hypre_")) return PCHYPRE;
#endif
  // Classical coarsening knows only the fields' constants, and other modes only by way of nodes.
  return !space.follows_fields || has_option_starting(prefix + "pc_gamg_") ? PCGAMG : "";
}

RankMatrix galerkin_product(const RankMatrix& matrix, Interpolation interpolation) {
  const Transfer transfer(matrix.halo, interpolation);
  return Galerkin().form(matrix, transfer, std::move(interpolation.coarse));
}

/// Short rows, as of a five-point stencil, keep half of the unknowns and double their couplings. Skipping that level
/// saves time as well as memory.
bool outweighs_finest(const RankMatrix& finest, const Interpolation& first) {
  const auto unknowns = static_cast<double>(finest.numbering().total());
  return finest.total_entries() <= longest_star * unknowns &&
         static_cast<double>(first.coarse.total()) > 0.45 * unknowns;
}

}  // namespace

Coarsener::Coarsener(Mat aij, const RankMatrix& finest, const NearNullSpace& space, const CoarseningSettings& settings)
    : lean_(settings.lean), strength_(MultilevelParameters().strength * (space.fields > 2 ? nodal_strength : 1)) {
  if (const std::string type = pc_type(space, settings.prefix); !type.empty()) {
    from_pc_ = interpolations_from_pc(aij, uncoupled_rows(finest), space, type, settings.prefix);
  } else if (space.fields > 1) {
    nodal_ = nodal_matrix(finest, uncoupled_rows(finest), space.fields);
    modes_.emplace(space);
  }
}

std::optional<Interpolation> Coarsener::classical(const RankMatrix& matrix, const Flags* uncoupled,
                                                  bool symmetric) const {
  std::optional<Interpolation> first = classical_interpolation(matrix, uncoupled, strength_, symmetric);
  if (!first || level_ > 1 || !(lean_ || outweighs_finest(matrix, *first))) return first;
  const RankMatrix skipped = galerkin_product(matrix, *first);
  std::optional<Interpolation> second = classical_interpolation(skipped, nullptr, strength_, symmetric);
  if (!second) return first;
  return skip_level(first->rows, skipped.halo, std::move(*second));
}

std::optional<Interpolation> Coarsener::coarsen(const RankMatrix& fine, const Flags& uncoupled, bool symmetric) {
  const int level = level_++;
  if (from_pc_) return level < std::ssize(*from_pc_) ? std::optional(std::move((*from_pc_)[level])) : std::nullopt;
  if (!nodal_) return classical(fine, level == 0 ? &uncoupled : nullptr, symmetric);
  std::optional<Interpolation> weights = classical(*nodal_, nullptr, symmetric);
  if (!weights) return std::nullopt;
  Interpolation spread = modes_->spread(*weights);
  nodal_ = galerkin_product(*nodal_, std::move(*weights));
  return spread;
}

}  // namespace perpend::petsc
