// What `auto` does with an LCP. docs/methods.md gives the same table in words.
#include <array>

#include "methods/active_set/active_set.hpp"
#include "methods/descent/descent.hpp"
#include "methods/imbalance/imbalance.hpp"
#include "methods/interior_point/interior_point.hpp"
#include "methods/lemke/lemke.hpp"
#include "methods/mprgp/mprgp.hpp"
#include "methods/papers/regularized/regularized.hpp"
#include "problem/free_states.hpp"
#include "strategy/methods.hpp"

namespace perpend {
namespace {

bool may_iterate(const StageContext& context) {
  return context.options.linear_solver == LinearSolver::automatic ||
         context.options.linear_solver == LinearSolver::iterative;
}

bool is_dense(const LinearProblem& problem) {
  return 2 * problem.matrix().nonZeros() > problem.size() * problem.size();
}

bool suits_multilevel(const LinearProblem& problem, const StageContext& context) {
  return may_iterate(context) && !is_dense(problem) && problem.structure().suits_hierarchy();
}

/// There a factorization costs less than a V-cycle, so coarse levels only serve to find the free boundary.
bool is_diffusive_band(const LinearProblem& problem, const StageContext& context) {
  return suits_multilevel(problem, context) && problem.structure().has_narrow_band();
}

bool is_cold_diffusive_band(const LinearProblem& problem, const StageContext& context) {
  return is_diffusive_band(problem, context) && problem.box().is_default_start(context.start);
}

bool cycles_were_slow(const LinearProblem& /*problem*/, const StageContext& context) {
  return context.monitor.has_seen(Stop::slow);
}

/// Guesses at the active set of a constrained program mostly give singular systems.
bool suits_active_set(const LinearProblem& problem, const StageContext& context) {
  return problem.map().is_tridiagonal() || context.monitor.is_nested() || !problem.structure().is_constrained_program();
}

bool is_warm_program(const LinearProblem& problem, const StageContext& context) {
  return !suits_active_set(problem, context) && !problem.box().is_default_start(context.start);
}

/// The exception: whatever controls are held, the states can still meet the constraints.
bool is_cold_with_free_states(const LinearProblem& problem, const StageContext& context) {
  return !suits_active_set(problem, context) && problem.box().is_default_start(context.start) &&
         has_free_states(problem);
}

/// The factors of that solve serve while its active set holds. A start without multipliers would lose the set at once.
bool may_hold_factors(const LinearProblem& problem, const StageContext& context) {
  return is_warm_program(problem, context) && !context.interior_point.is_set_up() && has_free_states(problem) &&
         (problem.matrix().diagonal().array() == 0 && context.start.array() != 0).any();
}

bool fits_tableau(const LinearProblem& problem, const StageContext& context) {
  return problem.size() <= context.options.lemke.max_size;
}

bool is_bounded(const Box& box) { return box.upper.allFinite() && box.lower.allFinite(); }

/// In a finite box Lemke's path ends at a solution, however long it is.
bool is_small_and_bounded(const LinearProblem& problem, const StageContext& context) {
  return fits_tableau(problem, context) && is_bounded(problem.box());
}

bool is_small_and_unbounded(const LinearProblem& problem, const StageContext& context) {
  return fits_tableau(problem, context) && !is_bounded(problem.box());
}

/// Only the paths of Lemke and Howson suit a game: a zero diagonal, and losses that are not negative.
bool is_small_game(const LinearProblem& problem, const StageContext& context) {
  const SparseMatrix& matrix = problem.matrix();
  return fits_tableau(problem, context) && !context.monitor.is_nested() && matrix.nonZeros() > problem.size() &&
         problem.box().is_default_start(context.start) && problem.structure().multipliers() == problem.size() &&
         (matrix.coeffs() >= 0).all();
}

bool may_use_cholesky(const StageContext& context) {
  return context.options.linear_solver == LinearSolver::automatic ||
         context.options.linear_solver == LinearSolver::cholmod;
}

/// Such as the compliance of a half-space. A warm start is left to the factors that the last solves may have kept.
bool suits_conjugate_gradients(const LinearProblem& problem, const StageContext& context) {
  const Structure& structure = problem.structure();
  return is_dense(problem) && context.options.linear_solver == LinearSolver::automatic &&
         !context.monitor.is_nested() && !structure.has_narrow_band() &&
         problem.box().is_default_start(context.start) && problem.matrix().diagonal().minCoeff() > 0 &&
         structure.symmetry() != Symmetry::none;
}

/// Such as a Gram matrix. Guesses at the active set then succeed at once, or wander among ill-conditioned faces.
bool has_dense_energy(const LinearProblem& problem, const StageContext& context) {
  return is_dense(problem) && may_use_cholesky(context) && has_energy(problem);
}

bool suits_long_active_set(const LinearProblem& problem, const StageContext& context) {
  return suits_active_set(problem, context) && !has_dense_energy(problem, context);
}

/// On a sparse convex problem the interior-point method needs fewer factorizations.
bool suits_descent(const LinearProblem& problem, const StageContext& context) {
  return has_dense_energy(problem, context) ||
         (may_use_cholesky(context) && has_nonconvex_energy(problem, context.linear));
}

/// Newton's method has no use then, unless the start is near a solution.
bool is_cold_and_concave_somewhere(const LinearProblem& problem, const StageContext& context) {
  const Box& box = problem.box();
  return !box.upper_is_default && !context.monitor.is_nested() && may_use_cholesky(context) && is_bounded(box) &&
         box.is_default_start(context.start) && (problem.matrix().diagonal().array() < 0).any() && has_energy(problem);
}

bool is_loaded_and_floats(const LinearProblem& problem, const StageContext& /*context*/) {
  return has_net_load(problem);
}

bool may_float(const LinearProblem& problem, const StageContext& /*context*/) {
  const Box& box = problem.box();
  return !is_bounded(box) && (problem.matrix().diagonal().array() > 0 || box.lower.array() == box.upper.array()).all();
}

bool may_float_after_cycles(const LinearProblem& problem, const StageContext& context) {
  return suits_multilevel(problem, context) && may_float(problem, context);
}

bool may_float_without_cycles(const LinearProblem& problem, const StageContext& context) {
  return !suits_multilevel(problem, context) && may_float(problem, context);
}

bool prefers_condensing(const LinearProblem& problem, const StageContext& context) {
  return context.options.linear_solver == LinearSolver::automatic &&
         context.contact.prefers_condensing(problem, context.options.hints);
}

bool can_condense(const LinearProblem& problem, const StageContext& context) {
  return context.options.linear_solver == LinearSolver::automatic && context.contact.can_condense(problem) &&
         !prefers_condensing(problem, context);
}

bool suits_multipliers(const LinearProblem& problem, const StageContext& context) {
  return may_iterate(context) && !problem.map().is_tridiagonal() && context.contact.suits_multipliers(problem);
}

bool has_side_constraints(const LinearProblem& problem, const StageContext& context) {
  return may_iterate(context) && !problem.map().is_tridiagonal() && !is_dense(problem) &&
         context.contact.has_side_constraints(problem) && !context.contact.suits_multipliers(problem);
}

bool settled_cycles_were_slow(const LinearProblem& problem, const StageContext& context) {
  return cycles_were_slow(problem, context) && !context.contact.can_condense(problem);
}

/// Those methods are indifferent to units, so a second run in others would gain nothing.
bool has_state_equation(const LinearProblem& problem, const StageContext& context) {
  return may_iterate(context) && !context.is_equilibrated && context.control.suits(problem);
}

Stop control_active_set_stage(const LinearProblem& problem, Vector& x, const StageContext& context) {
  return context.control.run_active_set(problem, x, context);
}

Stop control_barrier_stage(const LinearProblem& problem, Vector& x, const StageContext& context) {
  return context.control.run_interior_point(problem, x, context);
}

Stop condensing_stage(const LinearProblem& problem, Vector& x, const StageContext& context) {
  return context.contact.condense(problem, x, context, context.subsolver);
}

Stop multiplier_stage(const LinearProblem& problem, Vector& x, const StageContext& context) {
  return context.contact.run_multipliers(problem, x, context);
}

Stop dual_newton_stage(const LinearProblem& problem, Vector& x, const StageContext& context) {
  return context.contact.run_dual_newton(problem, x, context, context.subsolver);
}

Stop cycles_while_quick(const LinearProblem& problem, Vector& x, const StageContext& context) {
  Patience patience = Patience::to_the_end;
  if (context.options.linear_solver == LinearSolver::automatic) {
    patience = Contact::has_few_contacts(problem) ? Patience::until_slow : Patience::until_factoring_pays;
  }
  return context.multilevel.run(problem, x, context, patience);
}

Stop active_set_without_hierarchy(const LinearProblem& problem, Vector& x, const StageContext& context) {
  context.multilevel.forget();  // Makes room for the factors.
  return run_active_set(problem, x, context);
}

Stop face_stage(const LinearProblem& problem, Vector& x, const StageContext& context) {
  return context.interior_point.step_on_faces(problem, x, context);
}

Stop warm_path_stage(const LinearProblem& problem, Vector& x, const StageContext& context) {
  return context.interior_point.run_from(problem, x, context);
}

Stop path_stage(const LinearProblem& problem, Vector& /*x*/, const StageContext& context) {
  return context.interior_point.run(problem, context);
}

constexpr auto active_set_stage = as_stage<run_active_set, LinearProblem>;
constexpr auto descent_stage = as_stage<run_descent, LinearProblem>;
constexpr auto rigid_motion_stage = as_stage<seek_rigid_motion, LinearProblem>;
constexpr const char* condensed = ", condensed onto the contact";
constexpr const char* by_states = ", through the state equation";
constexpr const char* descending = ", descending on the energy";
constexpr const char* seeking_motion = ", seeking a rigid motion";

constexpr auto linear_stages = std::to_array<Stage<LinearProblem>>({
    {Method::automatic, as_stage<prove_net_load>, {}, From::last_on_trial, is_loaded_and_floats, ", summing the loads"},
    {Method::mprgp, as_stage<run_mprgp>, {.iterations = 200}, From::last_on_trial, suits_conjugate_gradients},
    {Method::active_set,
     control_active_set_stage,
     {.iterations = 50},
     From::last_on_trial,
     has_state_equation,
     by_states},
    {Method::interior_point,
     control_barrier_stage,
     {.iterations = 150},
     From::last_on_trial,
     has_state_equation,
     by_states},
    {Method::active_set, condensing_stage, {.iterations = 10}, From::last, prefers_condensing, condensed},
    {Method::multilevel, multiplier_stage, {.iterations = 100}, From::last, suits_multipliers, ", through multipliers"},
    {Method::multilevel,
     dual_newton_stage,
     {.iterations = 50},
     From::last,
     has_side_constraints,
     ", for given multipliers"},
    {Method::multilevel, multilevel_stage, {.iterations = 0}, From::last, is_cold_diffusive_band},
    {Method::active_set, active_set_stage, {.iterations = 20}, From::last, is_diffusive_band},
    {Method::multilevel, cycles_while_quick, {.iterations = 100}, From::last, suits_multilevel},
    {Method::active_set, condensing_stage, {.iterations = 10}, From::last_on_trial, can_condense, condensed},
    // If the cycles' active set is not right after all, they are still the better way to find it.
    {Method::active_set, active_set_stage, {.iterations = 3}, From::last_on_trial, settled_cycles_were_slow},
    {Method::multilevel, multilevel_stage, {.iterations = 100}, From::last, cycles_were_slow},
    {Method::automatic, rigid_motion_stage, {}, From::last_on_trial, may_float_after_cycles, seeking_motion},
    {Method::lemke,
     as_stage<run_lemke>,
     {.iterations = 10'000, .linear_solves = 0, .operations = 2e9},
     From::last_on_trial,
     is_small_game},
    {Method::active_set, descent_stage, {.iterations = 1000}, From::last, is_cold_and_concave_somewhere, descending},
    {Method::active_set, active_set_without_hierarchy, {.iterations = 15}, From::last, is_cold_with_free_states},
    {Method::active_set, active_set_without_hierarchy, {.iterations = 1}, From::start, may_hold_factors},
    {Method::active_set, face_stage, {}, From::start, is_warm_program, ", with proximal terms"},
    {Method::interior_point, warm_path_stage, {.iterations = 50}, From::start, is_warm_program, ", from the start"},
    {Method::active_set, active_set_without_hierarchy, {.iterations = 100}, From::last, suits_long_active_set},
    {Method::active_set, active_set_without_hierarchy, {.iterations = 10}, From::last, has_dense_energy},
    {Method::active_set, descent_stage, {.iterations = 1000}, From::best, suits_descent, descending},
    {Method::automatic, rigid_motion_stage, {}, From::last_on_trial, may_float_without_cycles, seeking_motion},
    // This settles every monotone problem, and every problem whose linear constraints conflict.
    {.method = Method::interior_point, .run = path_stage, .budget = {.iterations = 500}, .needs_like_units = true},
    // What is left is not monotone, or needs more digits than the interior-point method could give.
    {Method::active_set, active_set_stage, {.iterations = 30}},
    {Method::lemke,
     as_stage<run_lemke>,
     {.iterations = 200'000, .linear_solves = 0, .operations = 2.4e10},
     From::best,
     is_small_and_unbounded},
    {Method::lemke, as_stage<run_lemke>, {.linear_solves = 0, .operations = 2.4e10}, From::best, is_small_and_bounded},
    // Without a guarantee, but its smoothing gets past some points at which the others stall.
    {Method::regularized, as_stage<run_regularized>, {.iterations = 200}},
});

}  // namespace

Stop multilevel_stage(const LinearProblem& problem, Vector& x, const StageContext& context) {
  return context.multilevel.run(problem, x, context, Patience::to_the_end);
}

Plan<LinearProblem> linear_plan() { return linear_stages; }

}  // namespace perpend
