#include "outer/control/optimal_control.hpp"

#include "base/flags.hpp"
#include "outer/control/control_steps.hpp"

namespace perpend {
namespace {

/// What the form depends on beside the matrix: which unknowns are free, bounded or fixed.
Flags kinds_of_bounds(const Box& box) {
  Flags kinds(box.size());
  flag_where(kinds, [&](Index j) {
    return box.lower[j] == box.upper[j] ? 2 : has_bound(box.lower[j], box.upper[j]) ? 1 : 0;
  });
  return kinds;
}

}  // namespace

struct OptimalControl::Kept {
  Flags kinds;
  std::unique_ptr<ControlForm> form;
  std::unique_ptr<ControlSystem> system;

  Stop run(Stop (*method)(ControlIterate&), const LinearProblem& problem, Vector& x, const Context& context) {
    if (!context.monitor.begin(x)) return context.monitor.reason();
    if (!system) system = std::make_unique<ControlSystem>(form->matrix);
    ControlIterate iterate(problem, *form, *system, x, context);
    const Stop stop = method(iterate);
    // A Krylov method that ran out of time has not failed.
    if (!context.monitor.finished() && (stop == Stop::singular || stop == Stop::unsuitable)) {
      system.reset();
      form.reset();
    }
    return stop;
  }
};

OptimalControl::OptimalControl() = default;
OptimalControl::~OptimalControl() = default;

void OptimalControl::forget() { kept_.reset(); }

bool OptimalControl::suits(const LinearProblem& problem) {
  // A state and its adjoint may have several controls.
  if (Index{8} * problem.structure().multipliers() < problem.size() || problem.structure().has_narrow_band())
    return false;
  if (Flags kinds = kinds_of_bounds(problem.box()); !kept_ || kept_->kinds != kinds) {
    forget();
    kept_ = std::make_unique<Kept>(Kept{std::move(kinds), find_control_form(problem), nullptr});
  }
  return kept_->form != nullptr;
}

Stop OptimalControl::run_active_set(const LinearProblem& problem, Vector& x, const Context& context) {
  return kept_->run(follow_active_sets, problem, x, context);
}

Stop OptimalControl::run_interior_point(const LinearProblem& problem, Vector& x, const Context& context) {
  return kept_->run(follow_barrier_path, problem, x, context);
}

std::string OptimalControl::describe() const {
  if (!kept_ || !kept_->form) return "";
  const ControlKktMatrix& matrix = kept_->form->matrix;
  return ", a state equation for " + std::to_string(matrix.states) + " states and " + std::to_string(matrix.controls) +
         " controls";
}

}  // namespace perpend
