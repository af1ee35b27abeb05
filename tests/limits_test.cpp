#include <doctest/doctest.h>

#include <algorithm>
#include <perpend/solve.hpp>
#include <stdexcept>
#include <vector>

#include "problems/families.hpp"
#include "support/lcp.hpp"

namespace perpend::test {
namespace {

void expect_honest_failure(const Lcp& problem, const Result& result, Status status) {
  CHECK(result.status == status);
  CHECK(result.residual == doctest::Approx(residual_of(problem, result.x)));
  CHECK(distance(result.f, evaluate(problem.M, problem.q, result.x)) < 1e-12);
  CHECK(!result.message.empty());
}

}  // namespace

TEST_CASE("limits and the callback stop a solve, which returns its best point") {
  const Lcp problem = problems::make_lcp("ball", 40);
  for (const Method method : {Method::automatic, Method::active_set, Method::multilevel}) {
    CAPTURE(method);
    for (const int limit : {0, 1}) {
      const Result limited = solve(problem, {.method = method, .max_iterations = limit});
      expect_honest_failure(problem, limited, Status::iteration_limit);
      CHECK(limited.iterations == limit);
    }
    expect_honest_failure(problem, solve(problem, {.method = method, .time_limit = 0}), Status::time_limit);

    std::vector<double> residuals;
    const auto stop_at_once = [&](const Progress& progress) {
      CHECK(progress.iteration == residuals.size());
      residuals.push_back(progress.residual);
      return progress.iteration < 1;
    };
    const Result stopped = solve(problem, {.method = method, .tolerance = 1e-12, .callback = stop_at_once});
    expect_honest_failure(problem, stopped, Status::interrupted);
    CHECK(residuals.size() == 2);
    CHECK(stopped.residual <= std::ranges::min(residuals) + 1e-12);
  }
}

TEST_CASE("an exception from the callback passes through") {
  const auto fail = [](const Progress&) -> bool { throw std::domain_error("mine"); };
  CHECK_THROWS_AS(solve(problems::make_lcp("ball", 20), {.callback = fail}), std::domain_error);
}

TEST_CASE("a start that solves the problem costs no iteration") {
  const Lcp problem = problems::make_lcp("ball", 20);
  const Result again = solve(problem, solve(problem, {.tolerance = 1e-9}).x, {.tolerance = 1e-9});
  CHECK(again.solved());
  CHECK(again.iterations == 0);
}

TEST_CASE("a tolerance below rounding ends as stalled, at a good point") {
  const Lcp problem = problems::make_lcp("ball", 20);
  for (const Method method : {Method::automatic, Method::active_set, Method::multilevel}) {
    const Result result = solve(problem, {.method = method, .tolerance = 1e-30});
    CHECK(result.status == Status::stalled);
    CHECK(residual_of(problem, result.x) < 1e-13);
  }
}

}  // namespace perpend::test
