// Every method, on every linear solver and problem class: each either finds the planted solution or is refused.
#include <doctest/doctest.h>

#include <algorithm>
#include <functional>
#include <perpend/solve.hpp>
#include <set>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/vertical.hpp"

namespace perpend::test {
namespace {

using Names = std::set<std::string>;

struct Case {
  std::function<Result(const Options&)> solve;
  Vector solution;
  bool symmetric = false;
  Names methods;  ///< Those that must cover its class.
};

/// All the values of an enumeration, so that a new method or linear solver joins the sweep by itself.
template <class Enum>
std::vector<Enum> all_values() {
  std::vector<Enum> values;
  while (to_string(static_cast<Enum>(values.size())) != "unknown") values.push_back(static_cast<Enum>(values.size()));
  return values;
}

Case linear_case(bool symmetric, bool boxed) {
  Random random(1);
  const Planted planted = plant(random, grid_matrix(5, symmetric ? 0 : 0.5), {.boxed = boxed});
  Names methods{"auto", "active-set", "multilevel", "hybrid", "sqp", "smoothing", "regularized"};
  if (!boxed) methods.insert("entropy");
  return {[planted](const Options& options) { return solve(planted.problem, options); }, planted.solution, symmetric,
          methods};
}

/// Adds (x - solution)^3, which is monotone, to a planted LCP.
Case nonlinear_case(bool symmetric) {
  Random random(2);
  const Planted planted = plant(random, grid_matrix(5, symmetric ? 0 : 0.5), {.boxed = true});
  const auto function = [planted](const Vector& x, Vector& f) {
    f = evaluate(planted.problem.M, planted.problem.q, x).array() + (x - planted.solution).array().cube();
  };
  const auto jacobian = [planted](const Vector& x, SparseMatrix& matrix) {
    matrix = planted.problem.M;
    for (int i = 0; i < x.size(); ++i) matrix.coeffRef(i, i) += 3 * std::pow(x[i] - planted.solution[i], 2);
  };
  const Mcp problem{function, jacobian, planted.problem.lower, planted.problem.upper};
  return {[problem](const Options& options) { return solve(problem, Vector::Zero(problem.lower.size()), options); },
          planted.solution,
          symmetric,
          {"auto", "smoothing", "regularized", "josephy-newton"}};
}

Case vertical_case() {
  Random random(3);
  const PlantedVertical planted = plant_vertical(random, {.unknowns = 25, .bounds = true});
  return {[planted](const Options& options) { return solve(planted.problem, options); },
          planted.solution,
          false,
          {"auto", "active-set", "entropy"}};
}

bool accepts_solver(Method method, LinearSolver solver, bool symmetric) {
  if (solver == LinearSolver::automatic) return true;
  if (method == Method::multilevel) return solver == LinearSolver::iterative;
  if (method == Method::sqp) return solver == LinearSolver::cholmod || solver == LinearSolver::umfpack;
  return symmetric || solver != LinearSolver::cholmod;
}

/// Empty if the solve is not refused.
std::string refusal_of(const Case& test, const Options& options) {
  try {
    test.solve(options);
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "";
}

Names methods_named_in(const std::string& refusal) {
  Names names;
  std::istringstream list(refusal.substr(refusal.rfind(':') + 1));
  for (std::string name; std::getline(list >> std::ws, name, ',');) names.insert(name);
  return names;
}

/// Those that the cases below say nothing about.
bool is_unlisted(Method method, const std::vector<Case>& cases) {
  const std::string name(to_string(method));
  return std::ranges::none_of(cases, [&](const Case& test) { return test.methods.contains(name); });
}

void check_combination(const Case& test, Method method, LinearSolver solver, bool accepted) {
  const Options options{.method = method, .linear_solver = solver};
  if (!test.methods.contains(std::string(to_string(method)))) {
    CHECK(methods_named_in(refusal_of(test, options)) == test.methods);
  } else if (!accepted) {
    CHECK(refusal_of(test, options).find(to_string(solver)) != std::string::npos);
  } else {
    Result result;
    CHECK_NOTHROW(result = test.solve(options));
    CHECK((result.solved() && distance(result.x, test.solution) < 1e-6));
    const auto is_named = [&](const Attempt& attempt) { return attempt.method == method; };
    if (method != Method::automatic) CHECK(std::ranges::all_of(result.attempts, is_named));
  }
}

}  // namespace

TEST_CASE("every method solves with every linear solver and problem class that it accepts, and refuses the rest") {
  const std::vector cases{linear_case(true, false), linear_case(false, false), linear_case(true, true),
                          linear_case(false, true), nonlinear_case(true),      nonlinear_case(false),
                          vertical_case()};
  for (std::size_t index = 0; index < cases.size(); ++index) {
    // An unlisted method may choose what it accepts, but must solve all that and refuse the rest by name.
    Case test = cases[index];
    const auto runs = [&](Method method, LinearSolver solver) {
      return refusal_of(test, {.method = method, .linear_solver = solver}).empty();
    };
    for (const Method method : all_values<Method>()) {
      if (is_unlisted(method, cases) && runs(method, LinearSolver::automatic)) test.methods.emplace(to_string(method));
    }
    for (const Method method : all_values<Method>()) {
      for (const LinearSolver solver : all_values<LinearSolver>()) {
        INFO("case ", index, ", method ", method, ", linear solver ", solver);
        const bool accepted =
            is_unlisted(method, cases) ? runs(method, solver) : accepts_solver(method, solver, test.symmetric);
        check_combination(test, method, solver, accepted);
      }
    }
  }
}

}  // namespace perpend::test
