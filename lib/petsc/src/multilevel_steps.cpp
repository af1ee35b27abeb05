#include "multilevel_steps.hpp"

#include <algorithm>
#include <cmath>

#include "base/line_search.hpp"
#include "base/pointwise.hpp"
#include "local_rows.hpp"

namespace perpend::petsc {
namespace {

/// The model is solved to this share of the error that it is expected to have, or at least to this share of the
/// residual.
constexpr double forcing = 0.03;
/// A Newton step ends far below the tolerance, and programs have come to rely on that.
constexpr double tolerance_share = 1e-3;
/// Rounding in the model's own products may keep it from more.
constexpr double greatest_reduction = 1e-9;
constexpr double shortest_step = 1.0 / 1024;
/// Below PETSc's default divergence tolerance.
constexpr double largest_residual_rise = 1e3;
/// In the stagnation test a bad step counts as this many.
constexpr int bad_step_weight = 6;

}  // namespace

MultilevelSteps::MultilevelSteps(Iterate& iterate, LinearModel& model, const MultilevelSettings& settings)
    : iterate_(&iterate),
      model_(&model),
      settings_(settings),
      first_residual_(iterate.residual()),
      resumes_(!model.is_empty() && !iterate.is_default_start()) {}

const char* MultilevelSteps::update_model() {
  Mat jacobian = nullptr;
  Mat approximation = nullptr;
  ok(SNESGetJacobian(iterate_->snes(), &jacobian, &approximation, nullptr, nullptr));
  OwnedMat entries = as_aij(jacobian);
  model_is_inexact_ = entries == nullptr;
  if (model_is_inexact_) entries = as_aij(approximation);
  if (entries == nullptr) return "the Jacobian is matrix-free";
  return model_->update(iterate_->snes(), entries, settings_);
}

/// From a guess, and when F's curvature has moved the solution.
FirstPass MultilevelSteps::first_pass() const {
  if (steps_ == 0) return resumes_ ? FirstPass::none : FirstPass::from_guess;
  const bool moved = last_.changes > 0 && model_error_ > iterate_->residual() / 2;
  return moved && passes_help_ ? FirstPass::from_steps : FirstPass::none;
}

double MultilevelSteps::aim() const {
  const double reduction = std::max(forcing * std::min(nonlinearity_, 1.0), greatest_reduction);
  return std::max(reduction * iterate_->residual(), tolerance_share * iterate_->target());
}

/// A step passes if it lowers the residual or the energy (by the trapezoid rule), or if F does as the model foretold:
/// the model has judged it already.
bool MultilevelSteps::try_on_function(double length) {
  const double residual = iterate_->try_step(model_->correction(), length);
  if (residual > largest_residual_rise * first_residual_) return false;
  const Read x(iterate_->x());
  const Read f(iterate_->f());
  const Read lower(iterate_->lower());
  const Read upper(iterate_->upper());
  const Read new_x(iterate_->trial_x());
  const Read new_f(iterate_->trial_f());
  const double* model_f = model_->f();
  std::array<double, 2> sums{};
  for (PetscInt i = 0; i < x.size(); ++i) {
    const double foretold = f[i] + length * (model_f[i] - f[i]);
    const auto error = [&](double value) { return natural_component(new_x[i], value, lower[i], upper[i]); };
    sums[0] += (new_x[i] - x[i]) * (f[i] + new_f[i]);
    sums[1] += std::pow(error(new_f[i]) - error(foretold), 2);
  }
  const auto [energy, squared_model_error] = over_ranks(iterate_->snes(), sums);
  model_error_ = std::sqrt(squared_model_error);
  const double before = iterate_->residual();
  return residual <= (1 - 1e-4 * length) * before || energy < 0 || (length == 1 && model_error_ <= 0.01 * before);
}

/// A step that fails to halve the residual is forgiven for a while if it moved the free boundary or met curvature, but
/// not for long otherwise, or if the model was not solved.
void MultilevelSteps::note_progress(double residual_before, double length) {
  const double residual = iterate_->residual();
  nonlinearity_ = model_error_ / (length * length * residual_before);
  const bool contracts = last_.residual < 0.3 * residual_before;
  // The preconditioning matrix may be a rough stand-in, which only the user's KSP can make up for.
  const bool misled = model_is_inexact_ && nonlinearity_ > 0.1;
  const bool sound = contracts && !misled;
  const bool explained = last_.changes > 0 || nonlinearity_ > 0.1;
  progress_.record(sound ? residual : infinity, sound && explained ? 1 : bad_step_weight);
}

const char* MultilevelSteps::step() {
  if (settings_.enabled == PETSC_FALSE) return "multilevel steps are turned off";
  if (progress_.is_stagnant()) return "multilevel steps stalled";
  if (const char* obstacle = update_model()) return obstacle;

  last_ = model_->solve(*iterate_, aim(), first_pass(), settings_);
  passes_help_ = passes_help_ && !last_.pass_failed;
  const double length = backtrack(0.5, shortest_step, [this](double share) { return try_on_function(share); });
  if (length == 0) return "a multilevel step did not improve on the function itself";

  const double residual_before = iterate_->residual();
  iterate_->accept_trial();
  ++steps_;
  note_progress(residual_before, length);
  return nullptr;
}

}  // namespace perpend::petsc
