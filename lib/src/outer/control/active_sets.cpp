#include <algorithm>
#include <cmath>

#include "base/stagnation.hpp"
#include "outer/control/control_steps.hpp"

namespace perpend {
namespace {

/// Of a step while the active set still changes, and at best.
constexpr double rough_accuracy = 0.03;
constexpr double finest_accuracy = 1e-6;

struct SideChanges {
  int all = 0;
  int of_states = 0;
};

bool is_active_side(Side side) { return side != Side::free; }

/// A free unknown is caught by the bound that it crossed, and a held one stays while its multiplier has the right sign.
Side next_side(const ControlIterate& at, int j, Side side) {
  if (side == Side::lower) return at.gradient[j] > 0 ? side : Side::free;
  if (side == Side::upper) return at.gradient[j] < 0 ? side : Side::free;
  if (at.x[j] > at.upper[j]) return Side::upper;
  return at.x[j] < at.lower[j] ? Side::lower : Side::free;
}

SideChanges update_sides(const ControlIterate& at, Array<Side>& sides) {
  SideChanges changes;
  for (int j = 0; j < at.form.matrix.first_adjoint(); ++j) {
    const Side side = next_side(at, j, sides[j]);
    if (side == sides[j]) continue;
    sides[j] = side;
    ++changes.all;
    changes.of_states += static_cast<int>(j < at.form.matrix.states);
  }
  return changes;
}

/// Puts the active unknowns on their bounds, and holds them there.
bool hold_active(ControlIterate& at, const Array<Side>& sides) {
  Vector added = Vector::Zero(at.x.size());
  for (int j = 0; j < at.form.matrix.first_adjoint(); ++j) {
    if (!is_active_side(sides[j])) continue;
    at.x[j] = sides[j] == Side::lower ? at.lower[j] : at.upper[j];
    added[j] = infinity;
  }
  at.evaluate();
  return at.system.set_diagonal(added, at.context.linear);
}

}  // namespace

ControlIterate::ControlIterate(const LinearProblem& of, const ControlForm& in, ControlSystem& solver, Vector& whole,
                               const Context& with)
    : problem(of),
      form(in),
      system(solver),
      context(with),
      lower(of.box().lower(in.unknowns)),
      upper(of.box().upper(in.unknowns)),
      x(in.signs.cwiseProduct(whole(in.unknowns))),
      whole_x_(whole) {
  evaluate();
}

void ControlIterate::evaluate() {
  whole_x_(form.unknowns) = form.signs.cwiseProduct(x);
  problem.evaluate(whole_x_, whole_f_);
  gradient = form.row_factors.cwiseProduct(whole_f_(form.unknowns));
}

bool ControlIterate::keep_going() {
  evaluate();
  return context.monitor.keep_going(whole_x_, whole_f_);
}

bool ControlIterate::step(double accuracy) {
  Vector change = -gradient;
  if (!system.solve(change, accuracy, context.linear)) return false;
  x += change;
  return true;
}

Stop follow_active_sets(ControlIterate& iterate, Array<Side> sides) {
  Monitor& monitor = iterate.context.monitor;
  const int first_step = monitor.iteration();
  const bool holds_states = std::any_of(sides.begin(), sides.begin() + iterate.form.matrix.states, is_active_side);
  Stagnation settling(2, infinity, 0.7);
  Stagnation refining(2);
  for (SideChanges changes{.all = 1}; !settling.is_stagnant() && !refining.is_stagnant();) {
    if (changes.all > 0 && !hold_active(iterate, sides)) return Stop::singular;
    const double needed = std::clamp(0.05 / monitor.latest().remaining(), finest_accuracy, 0.1 * rough_accuracy);
    // The fewer guesses have changed, the more digits are worth having.
    const auto held = static_cast<double>(std::ranges::count_if(sides, is_active_side));
    const double share = monitor.iteration() == first_step ? 1 : changes.all / (held + 1);
    if (!iterate.step(std::clamp(std::pow(share, 1.5), needed, rough_accuracy))) {
      // With nothing held, the fault lies with the state equation.
      return held == 0 && monitor.iteration() == first_step ? Stop::unsuitable : Stop::linear_solver_failed;
    }
    if (!iterate.keep_going()) return monitor.reason();
    const int before = changes.all;
    changes = update_sides(iterate, sides);
    // The multipliers of bounds on states are measures, whose support a guess from afar only creeps towards.
    if (changes.of_states > 0 && !holds_states) break;
    if (changes.all > 0) settling.record(changes.all, changes.all > 2 * settling.milestone() + 10 ? 2 : 1);
    if (changes.all == 0 && before == 0) refining.record(monitor.latest().remaining());
  }
  return Stop::no_progress;
}

Stop follow_active_sets(ControlIterate& iterate) {
  Array<Side> sides(iterate.x.size(), Side::free);
  for (int j = 0; j < iterate.form.matrix.first_adjoint(); ++j) {
    if (iterate.x[j] == iterate.lower[j] && iterate.gradient[j] > 0) sides[j] = Side::lower;
    if (iterate.x[j] == iterate.upper[j] && iterate.gradient[j] < 0) sides[j] = Side::upper;
  }
  // Without adjoints, the gradient says nothing about the bounds.
  if (iterate.x.tail(iterate.form.matrix.states).isZero(0)) std::ranges::fill(sides, Side::free);
  return follow_active_sets(iterate, std::move(sides));
}

}  // namespace perpend
