// PERPEND_TEST_PROBLEMS sets how many problems are drawn, and PERPEND_TEST_SEED the first one's seed.
#include "support/enumeration.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <cstdlib>
#include <perpend/solve.hpp>
#include <string>

namespace perpend::test {
namespace {

int number_from_environment(const char* name, int otherwise) {
  const char* text = std::getenv(name);
  return text == nullptr ? otherwise : std::stoi(text);
}

Status true_status(const Lcp& problem) {
  if (!has_feasible_point(problem)) return Status::infeasible;
  return has_solution(problem) ? Status::solved : Status::stalled;
}

void check_against(Status truth, const Lcp& problem, const Options& options) {
  CAPTURE(options.method);
  const Result result = solve(problem, options);
  CHECK(result.status == truth);
  if (result.solved()) CHECK(residual_of(problem, result.x) <= options.tolerance.value_or(1e-6));
  if (result.status == Status::infeasible) CHECK(is_certificate(problem, result.certificate));
}

void check_in_other_units(Status truth, const Lcp& problem, Random& random) {
  const double unit = std::pow(10.0, random.uniform(-9, 9));
  const Lcp scaled = in_other_units(random, problem, 12, unit);
  const Result result = solve(scaled);
  // A proof that rests on nonzero bounds is withheld if rows of far larger units dwarf its slopes.
  const bool may_withhold =
      truth == Status::infeasible && !(problem.lower.isZero() && (problem.upper.array() == inf).all());
  if (!may_withhold || result.status != Status::stalled) CHECK(result.status == truth);
  const Vector x = (unit * result.x).cwiseMax(problem.lower).cwiseMin(problem.upper);
  if (result.solved()) CHECK(residual_of(problem, x) <= 1e-6);
  if (result.status == Status::infeasible) CHECK(is_certificate(scaled, result.certificate));
}

}  // namespace

TEST_CASE("the enumeration tells solvable, merely feasible and infeasible problems apart") {
  const auto status = [](const SparseMatrix& matrix, const Vector& q) {
    return true_status({matrix, q, Vector::Zero(2), Vector::Constant(2, inf)});
  };
  CHECK(status(mat({{1, -1}, {-1, 1}}), vec({-1, 1})) == Status::solved);
  CHECK(status(mat({{1, -1}, {-1, 1}}), vec({-1, 0})) == Status::infeasible);
  CHECK(status(mat({{0, 1}, {0, 1}}), vec({-1, 0})) == Status::stalled);
}

TEST_CASE("small problems of every kind get the status that exact enumeration gives") {
  const int first = number_from_environment("PERPEND_TEST_SEED", 0);
  const int count = number_from_environment("PERPEND_TEST_PROBLEMS", 2100);
  for (int seed = first; seed < first + count; ++seed) {
    const std::size_t kind = seed % kind_names.size();
    INFO("seed ", seed, ", ", std::string(kind_names[kind]));
    Random random(seed);
    const auto [problem, monotone] = draw_small_problem(random, static_cast<Kind>(kind));
    const Status truth = true_status(problem);
    const auto tolerance = seed % 2 == 0 ? std::optional(1e-9) : std::nullopt;
    check_against(truth, problem, {.tolerance = tolerance});
    check_against(truth, problem, {.method = Method::lemke, .tolerance = tolerance});
    if (monotone || truth == Status::infeasible) {
      check_against(truth, problem, {.method = Method::interior_point, .tolerance = tolerance});
    }
    check_in_other_units(truth, problem, random);
  }
}

}  // namespace perpend::test
