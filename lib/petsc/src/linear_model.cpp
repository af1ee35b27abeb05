#include "linear_model.hpp"

#include <cmath>
#include <deque>

#include "base/numbers.hpp"

namespace perpend::petsc {
namespace {

/// The coarsest problems start from nothing, but their steps cost next to nothing.
constexpr PetscInt tiny_level_size = 100;
constexpr PetscInt tiny_level_steps = 20;
constexpr StepGoal coarse_level_goal{.reduction = 0.1, .settled_reduction = 0.1, .most_iterations = 3};

/// Whether Av = A'v for a random v, leaving out the uncoupled rows: Dirichlet rows whose columns were left in place are
/// all that keeps many matrices from being symmetric.
bool is_symmetric(Mat matrix) {
  const OwnedVec coupled = coupled_rows(matrix);
  const OwnedVec probe = zeros_like(coupled);
  const OwnedVec product = zeros_like(coupled);
  const OwnedVec difference = zeros_like(coupled);
  {
    PetscInt offset = 0;
    ok(VecGetOwnershipRange(probe, &offset, nullptr));
    const Read flag(coupled);
    const Write entry(probe);
    for (PetscInt i = 0; i < entry.size(); ++i) entry[i] = flag[i] * (scrambled_fraction(offset + i) - 0.5);
  }
  ok(MatMult(matrix, probe, product));
  ok(MatMultTranspose(matrix, probe, difference));
  ok(VecAXPY(difference, -1, product));
  ok(VecPointwiseMult(difference, difference, coupled));
  return norm_of(difference) <= 1e-10 * norm_of(product);
}

bool is_positive(Vec vector) {
  const Read entry(vector);
  PetscInt i = 0;
  while (i < entry.size() && entry[i] > 0 && entry[i] < infinity) ++i;
  return !on_any_rank(vector, i < entry.size());
}

OwnedMat copy_of(Mat matrix) {
  OwnedMat copy;
  ok(MatDuplicate(matrix, MAT_COPY_VALUES, copy.receive()));
  return copy;
}

void improve(LevelLcp& level, PetscInt steps) {
  if (level.global_size() <= tiny_level_size) steps = tiny_level_steps;
  for (PetscInt step = 0; step < steps; ++step) {
    if (level.step(coarse_level_goal).changes == 0) return;
  }
}

}  // namespace

void LinearModel::clear() {
  finest_.reset();
  hierarchy_.reset();
  coarsened_diagonal_.reset();
}

bool LinearModel::has_drifted(Vec diagonal) const {
  const Read now(diagonal);
  const Read then(coarsened_diagonal_);
  PetscInt i = 0;
  while (i < now.size() && now[i] <= 2 * then[i] && then[i] <= 2 * now[i]) ++i;
  return on_any_rank(diagonal, i < now.size());
}

bool LinearModel::build(OwnedMat jacobian, const std::string& coarsening_prefix) {
  // Uncoupled unknowns are cut loose, or the coarsening would interpolate their neighbours from them.
  OwnedMat masked = copy_of(jacobian);
  const OwnedVec coupled = coupled_rows(jacobian);
  ok(MatDiagonalScale(masked, coupled, coupled));
  ok(MatDiagonalSet(masked, coarsened_diagonal_, INSERT_VALUES));
  std::vector<Transfer> transfers = norm_of(coupled) > 0 ? coarsen(masked, coarsening_prefix) : std::vector<Transfer>();
  if (transfers.empty()) return false;
  hierarchy_ = std::make_unique<Hierarchy>(std::move(masked), std::move(transfers));
  finest_ = std::make_unique<LevelLcp>(*hierarchy_, 0, std::move(jacobian), symmetric_);
  trusted_ = is_new_ = true;
  return true;
}

const char* LinearModel::update(OwnedMat jacobian, const std::string& coarsening_prefix) {
  is_new_ = false;
  const Fingerprint before = std::exchange(fingerprint_, fingerprint_of(jacobian));
  const bool moved = std::exchange(source_, jacobian) != jacobian;
  const bool new_pattern = on_any_rank(source_, fingerprint_.pattern != before.pattern) || !finest_;
  const bool new_values = on_any_rank(source_, fingerprint_.values != before.values) || new_pattern;
  if (!new_values && !moved) return nullptr;

  OwnedVec diagonal = zeros_for(jacobian);
  ok(MatGetDiagonal(jacobian, diagonal));
  if (!is_positive(diagonal)) return "the Jacobian's diagonal is not positive";
  symmetric_ = is_symmetric(jacobian);
  if (!new_values || (!new_pattern && trusted_ && !has_drifted(diagonal))) {
    finest_->replace_matrix(std::move(jacobian), symmetric_);
    return nullptr;
  }
  clear();
  coarsened_diagonal_ = std::move(diagonal);
  return build(std::move(jacobian), coarsening_prefix) ? nullptr : "the Jacobian does not coarsen";
}

bool LinearModel::take_coarse_pass(PetscInt steps) {
  if (steps == 0) return false;
  if (!is_new_) finest_->restore_hierarchy();
  std::deque<LevelLcp> coarse;
  for (int level = 1; level < hierarchy_->depth(); ++level) {
    LevelLcp& finer = coarse.empty() ? *finest_ : coarse.back();
    coarse.emplace_back(*hierarchy_, level, copy_of(hierarchy_->matrix(level)), symmetric_).pose_below(finer);
  }
  for (; coarse.size() > 1; coarse.pop_back()) {
    improve(coarse.back(), steps);
    coarse[coarse.size() - 2].take_correction(coarse.back());
  }
  // A step on a level nearly as large as the finest is better spent on the finest.
  improve(coarse.back(), coarse.back().global_size() > finest_->global_size() / 3 ? 1 : steps);
  return finest_->take_correction(coarse.back());
}

std::string LinearModel::sizes() const {
  std::string text;
  for (int level = 0; hierarchy_ && level < hierarchy_->depth(); ++level) {
    PetscInt size = 0;
    ok(MatGetSize(hierarchy_->matrix(level), &size, nullptr));
    if (level > 0) text += ' ';
    text += std::to_string(size);
  }
  return text.empty() ? "none" : text;
}

}  // namespace perpend::petsc
