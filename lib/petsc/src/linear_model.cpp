#include "linear_model.hpp"

#include <cmath>
#include <utility>

#include "base/pointwise.hpp"
#include "coarse_pass.hpp"
#include "methods/multilevel/schedule.hpp"

namespace perpend::petsc {
namespace {

/// Cycles that cut the residual by less than this each call for a new hierarchy, once the Jacobian changes.
constexpr double slowest_rate = 0.5;

bool has_positive_diagonal(Mat matrix) {
  const OwnedVec diagonal = zeros_for(matrix);
  ok(MatGetDiagonal(matrix, diagonal));
  const Read entry(diagonal);
  PetscInt i = 0;
  while (i < entry.size() && entry[i] > 0 && entry[i] < infinity) ++i;
  return !on_any_rank(matrix, i < entry.size());
}

/// As a KSP does, it asks the preconditioning matrix first.
MatNullSpace given_modes(SNES snes) {
  Mat jacobian = nullptr;
  Mat approximation = nullptr;
  MatNullSpace modes = nullptr;
  ok(SNESGetJacobian(snes, &jacobian, &approximation, nullptr, nullptr));
  ok(MatGetNearNullSpace(approximation, &modes));
  if (!modes) ok(MatGetNearNullSpace(jacobian, &modes));
  return modes;
}

PetscObjectId id_of(MatNullSpace modes) {
  PetscObjectId id = 0;
  if (modes) ok(PetscObjectGetId(as_object(modes), &id));
  return id;
}

}  // namespace

struct LinearModel::Levels {
  Levels(RankMatrix finest, Coarsener& coarsener)
      : coarsened_diagonal(finest.diagonal), hierarchy(std::move(finest), coarsener) {}

  Array<double> coarsened_diagonal;
  Hierarchy hierarchy;
  Stepper stepper{hierarchy};
  CoarsePass coarse_pass{hierarchy, stepper};
  PetscObjectId modes_id = 0;
  bool is_slow = false;
};

LinearModel::LinearModel() = default;
LinearModel::~LinearModel() = default;

void LinearModel::clear() { levels_.reset(); }
const double* LinearModel::correction() const { return levels_->stepper.lcp(0).x.data(); }
const double* LinearModel::f() const { return levels_->stepper.f().data(); }

bool LinearModel::has_drifted() const {
  const RankMatrix& matrix = levels_->hierarchy.matrix(0);
  const Array<double>& then = levels_->coarsened_diagonal;
  int i = 0;
  while (i < matrix.size() && matrix.diagonal[i] <= 2 * then[i] && then[i] <= 2 * matrix.diagonal[i]) ++i;
  return on_any_rank(matrix.numbering().comm(), i < matrix.size());
}

const char* LinearModel::update(SNES snes, Mat aij, const MultilevelSettings& settings) {
  if (!has_positive_diagonal(aij)) return "the Jacobian's diagonal is not positive";
  MatNullSpace modes = given_modes(snes);
  if (levels_ && levels_->modes_id == id_of(modes)) {
    const Change change = levels_->hierarchy.replace_values(aij);
    if (change == Change::none || (change == Change::values && !levels_->is_slow && !has_drifted())) return nullptr;
  }
  clear();
  const char* prefix = nullptr;
  ok(SNESGetOptionsPrefix(snes, &prefix));
  const CoarseningSettings coarsening{.prefix = std::string(prefix ? prefix : "") + "snes_perpend_coarsening_",
                                      .lean = settings.lean == PETSC_TRUE};
  RankMatrix finest = read_matrix(aij);
  Coarsener coarsener(aij, finest, near_null_space(aij, modes), coarsening);
  auto levels = std::make_unique<Levels>(std::move(finest), coarsener);
  if (levels->hierarchy.depth() == 1) return "the Jacobian does not coarsen";
  levels->modes_id = id_of(modes);
  levels_ = std::move(levels);
  return nullptr;
}

void LinearModel::measure(ModelReport& report) const {
  const RankMatrix& matrix = levels_->hierarchy.matrix(0);
  const LevelLcp& lcp = levels_->stepper.lcp(0);
  const double* value = f();
  std::array<double, 2> sums{};
  for (int i = 0; i < matrix.size(); ++i) {
    sums[0] += std::pow(natural_component(lcp.x[i], value[i], lcp.lower[i], lcp.upper[i]), 2);
    sums[1] += is_at_bound(lcp.x[i], lcp.lower[i], lcp.upper[i]) == is_at_bound(0, lcp.lower[i], lcp.upper[i]) ? 0 : 1;
  }
  sums = over_ranks(matrix.numbering().comm(), sums);
  report.residual = std::sqrt(sums[0]);
  report.changes = sums[1];
}

ModelReport LinearModel::solve(const Iterate& iterate, double aim, FirstPass first_pass,
                               const MultilevelSettings& settings) {
  Stepper& stepper = levels_->stepper;
  {
    const Read x(iterate.x());
    const Read value(iterate.f());
    const Read lower(iterate.lower());
    const Read upper(iterate.upper());
    LevelLcp& lcp = stepper.lcp(0);
    for (PetscInt i = 0; i < x.size(); ++i) {
      lcp.q[i] = value[i];
      lcp.lower[i] = lower[i] - x[i];
      lcp.upper[i] = upper[i] - x[i];
      lcp.x[i] = 0;
    }
  }
  ModelReport report;
  Schedule schedule;
  const auto take_pass = [&](bool forces_known) {
    schedule.record_pass();
    if (levels_->coarse_pass.run(static_cast<int>(settings.coarse_steps), forces_known)) return;
    schedule.end_passes();
    report.pass_failed = true;
  };
  stepper.begin(0);
  if (first_pass != FirstPass::none) take_pass(first_pass == FirstPass::from_steps);
  measure(report);
  StepReport step;
  do {
    if (schedule.front_is_creeping(step, stepper.residual())) take_pass(true);
    const StepGoal goal = schedule.goal(report.residual / aim, false, static_cast<int>(settings.krylov_iterations));
    step = stepper.step(goal, [] { return true; });
    report.cycles += step.iterations;
    measure(report);
    levels_->is_slow = levels_->is_slow || step.reduction > std::pow(slowest_rate, step.iterations);
    ok(PetscInfo(iterate.snes(), "Step with %.0f changes of side, %d cycles and length %g leaves the residual %g\n",
                 static_cast<double>(step.changes), step.iterations, step.length, report.residual));
  } while (report.residual > aim && std::isfinite(report.residual) && !schedule.has_stalled(step, report.residual));
  return report;
}

std::string LinearModel::describe() const {
  if (!levels_) return "none";
  std::string text;
  for (int level = 0; level < levels_->hierarchy.depth(); ++level) {
    if (level > 0) text += ' ';
    text += std::to_string(levels_->hierarchy.matrix(level).numbering().total());
  }
  const int block = levels_->hierarchy.transfer(0).block();
  return block == 1 ? text : text + " (" + std::to_string(block) + " a coarse node)";
}

}  // namespace perpend::petsc
