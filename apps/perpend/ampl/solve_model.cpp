#include "solve_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>
#include <cmath>
#include <perpend/solve.hpp>

#include "square_form.hpp"

namespace perpend::command {
namespace {

constexpr int brief_iterations = 300;

Vector values_at(const NlModel& model, const SquareForm& form, const Vector& z) {
  return form.rows * (model.bodies(form.base + form.columns * z) - form.right_sides) - form.offsets;
}

SparseMatrix square_part(const SquareForm& form, const SparseMatrix& jacobian) {
  return form.rows * SparseMatrix(jacobian * form.columns);
}

Vector all_variables(const NlModel& model, const SquareForm& form, const Vector& z) {
  Vector x = form.base + form.columns * z;
  const Vector bodies = model.bodies(x);
  for (const auto& [variable, equation, coefficient, owner] : form.carriers) {
    const double value = (form.right_sides[equation] - bodies[equation]) / coefficient;
    x[variable] = std::isfinite(value) ? value : 0;
  }
  return x;
}

/// What the first solve left of the limits.
Options remaining(Options options, const Result& first) {
  if (options.max_iterations) options.max_iterations = std::max(0, *options.max_iterations - first.iterations);
  if (options.time_limit) options.time_limit = std::max(1e-9, *options.time_limit - first.seconds);
  return options;
}

Lcp linear_problem(const NlModel& model, const SquareForm& form) {
  return {square_part(form, model.linear_terms), values_at(model, form, Vector::Zero(form.columns.cols())), form.lower,
          form.upper};
}

Mcp nonlinear_problem(const NlModel& model, const SquareForm& form) {
  return {
      .function = [&](const Vector& z, Vector& f) { f = values_at(model, form, z); },
      .jacobian = [&](const Vector& z,
                      SparseMatrix& J) { J = square_part(form, model.jacobian(form.base + form.columns * z)); },
      .lower = form.lower,
      .upper = form.upper,
  };
}

/// Says why row k of the strict form can fail at a solution of the square one.
std::string unmet_row_text(const NlModel& model, const SquareForm& strict, Eigen::Index k) {
  const NlConstraint& row = model.constraints[strict.constraints[k]];
  const std::string name = model.constraint_name(strict.constraints[k]);
  if (row.is_equation() && k < std::ssize(strict.unknowns)) {
    return fmt::format(
        "No point was found that meets the constraint {} within the bounds of the variable {}. Try another start, or "
        "state the pair as a complementarity condition.",
        name, model.variable_name(strict.unknowns[k]));
  }
  if (row.is_equation() || row.complement >= 0) {
    return fmt::format("The model has more equations than variables, and no solution was found that meets {} too. {}.",
                       name, how_to_fix_a_variable);
  }
  return fmt::format(
      "No solution was found that meets the side inequality {}. If it is meant to bind, let it complement a variable "
      "of its own, such as its price.",
      name);
}

void add_cost(Result& result, const Result& other) {
  result.iterations += other.iterations;
  result.factorizations += other.factorizations;
  result.seconds += other.seconds;
  result.attempts.insert(result.attempts.end(), other.attempts.begin(), other.attempts.end());
}

/// Solves the square form, and judges the answer by the strict one. If that fails, it solves the strict one too.
template <class Problem>
Result solve_forms(Problem (*problem_of)(const NlModel&, const SquareForm&), const NlModel& model,
                   const SquareForm& form, const Options& options) {
  Result result = solve(problem_of(model, form), in_square_form(form, model.start), options);
  const bool stalled = result.status == Status::stalled;
  if (!result.solved() && !stalled) return result;
  const SquareForm strict = make_strict(model, form);
  if (form.side_constraints.empty() && strict.lower == form.lower && strict.upper == form.upper) return result;

  const Problem problem = problem_of(model, strict);
  const auto within_bounds = [&](const Vector& x) {
    return in_square_form(strict, x.cwiseMax(model.lower).cwiseMin(model.upper));
  };
  const Vector first = within_bounds(form.columns * result.x);
  const Verdict verdict = check(problem, first, options.tolerance);
  if (verdict.solved && !stalled) return result;

  // A side constraint that fails is usually a fault of the model, which does not merit the whole search.
  Options rest = remaining(options, result);
  const bool brief = !form.side_constraints.empty() && rest.max_iterations.value_or(INT_MAX) > brief_iterations;
  if (brief) rest.max_iterations = brief_iterations;
  const Result second = solve(problem, stalled ? within_bounds(model.start) : first, rest);
  add_cost(result, second);
  const Vector clipped = within_bounds(strict.columns * second.x);
  if (const Verdict again = check(problem, clipped, options.tolerance); again.solved) {
    result.status = Status::solved;
    result.x = clipped.head(result.x.size());
    result.residual = again.residual;
    result.method = second.method;
    result.message = second.message;
    return result;
  }
  // Every solution of the model solves the strict form, so a proof that it has none carries over.
  const bool gave_up = second.solved() || second.status == Status::evaluation_error ||
                       (brief && second.status == Status::iteration_limit);
  result.status = gave_up ? Status::stalled : second.status;
  if (stalled) {
    if (result.status != Status::stalled) result.message = second.message;
    return result;
  }
  result.residual = verdict.residual;
  result.message = unmet_row_text(model, strict, verdict.worst);
  return result;
}

Result solve_square(const NlModel& model, const SquareForm& form, const Options& options) {
  if (std::ranges::all_of(model.constraints, &NlConstraint::linear))
    return solve_forms(linear_problem, model, form, options);
  return solve_forms(nonlinear_problem, model, form, options);
}

Vector without_carriers(const SquareForm& form, const Vector& x) {
  std::vector<bool> is_carrier(x.size(), false);
  for (const Carrier& carrier : form.carriers) is_carrier[carrier.variable] = true;
  Vector own(x.size() - std::ssize(form.carriers));
  for (Eigen::Index j = 0, k = 0; j < x.size(); ++j) {
    if (!is_carrier[j]) own[k++] = x[j];
  }
  return own;
}

Vector row_values_at(const NlModel& model, const Vector& x) {
  Vector values = model.bodies(x);
  for (int i = 0; i < values.size(); ++i) {
    const NlConstraint& row = model.constraints[i];
    const double nearer = values[i] - row.lower <= row.upper - values[i] ? row.lower : row.upper;
    if (row.complement < 0 && std::isfinite(nearer)) values[i] -= nearer;
  }
  return values.allFinite() ? values : Vector();
}

/// Pyomo lets a variable have a bound that its condition does not mention. As with PATH, the bound then counts.
void note_unstated_bound(const NlModel& model, const SquareForm& form, ModelSolution& solution) {
  const Vector& z = solution.result.x;
  const Vector f = values_at(model, form, z);
  for (int k = 0; k < z.size(); ++k) {
    const NlConstraint& row = model.constraints[form.constraints[k]];
    const int j = row.complement;
    if (j < 0 || form.lower[k] == form.upper[k]) continue;
    const bool reversed = (z[k] == model.upper[j] && f[k] < row.lower) || (z[k] == model.lower[j] && f[k] > row.upper);
    if (!reversed) continue;
    solution.notes.push_back(fmt::format("{} is on a bound that {} does not mention, so that condition changes sign",
                                         model.variable_name(j), model.constraint_name(form.constraints[k])));
    return;
  }
}

}  // namespace

ModelSolution solve_model(const NlModel& model, const Options& options) {
  const SquareForm form = make_square(model);
  ModelSolution solution{.result = solve_square(model, form, options)};
  if (model.has_objective) solution.notes.emplace_back("the objective is ignored");
  if (const std::vector<int>& sides = form.side_constraints; !sides.empty()) {
    solution.notes.push_back(fmt::format("{} side constraint(s), such as {}, must hold without a variable of their own",
                                         sides.size(), model.constraint_name(sides.front())));
  }
  if (solution.result.solved()) note_unstated_bound(model, form, solution);
  solution.variables = all_variables(model, form, solution.result.x);
  solution.row_values = row_values_at(model, solution.variables);
  solution.result.x = without_carriers(form, solution.variables);
  solution.result.f = solution.result.certificate = Vector();
  return solution;
}

}  // namespace perpend::command
