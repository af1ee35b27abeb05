#include <doctest/doctest.h>

#include <cmath>
#include <perpend/solve.hpp>
#include <stdexcept>

#include "support/lcp.hpp"

namespace perpend::test {
namespace {

Lcp small_valid_problem() { return {mat({{2, 1}, {1, 2}}), vec({-1, 1})}; }

void expect_bad_input(const Lcp& problem, const char* words, const Options& options = {}, const Vector& x0 = {}) {
  CHECK_THROWS_WITH_AS(solve(problem, x0, options), doctest::Contains(words), std::invalid_argument);
}

}  // namespace

TEST_CASE("bad data is refused with the field and the index") {
  const auto [M, q, no_lower, no_upper] = small_valid_problem();
  expect_bad_input({mat({{1, 2}}), vec({1})}, "M is 1 by 2");
  expect_bad_input({M, vec({1})}, "q has 1 entries");
  expect_bad_input({M, q, vec({1, 2, 3})}, "lower has 3 entries");
  expect_bad_input({M, q, {}, vec({1})}, "upper has 1 entries");
  expect_bad_input({mat({{1, NAN}, {0, 1}}), q}, "M(0, 1) is NaN");
  expect_bad_input({mat({{1, 0}, {-inf, 1}}), q}, "M(1, 0) is infinite");
  expect_bad_input({mat({{1, 0}, {1e308, 1e308}}), q}, "row 1 of M");
  expect_bad_input({M, vec({0, inf})}, "q[1] is infinite");
  expect_bad_input({M, q, vec({NAN, 0})}, "lower[0] is NaN");
  expect_bad_input({M, q, {}, vec({1, NAN})}, "upper[1] is NaN");
  expect_bad_input({M, q, vec({0, 2}), vec({1, 1.5})}, "lower[1] = 2 exceeds upper[1] = 1.5");
  expect_bad_input({M, q, {}, vec({-1, 1})}, "lower[0] = 0 exceeds");
  expect_bad_input({M, q, vec({1e20, 0})}, "lower[0] is +infinity");
  expect_bad_input({M, q}, "x0 has 1 entries", {}, vec({1}));
  expect_bad_input({M, q}, "x0[1] is NaN", {}, vec({1, NAN}));
}

TEST_CASE("bad options are refused by name") {
  const Lcp problem = small_valid_problem();
  expect_bad_input(problem, "tolerance", {.tolerance = -1});
  expect_bad_input(problem, "tolerance", {.tolerance = NAN});
  expect_bad_input(problem, "max_iterations", {.max_iterations = -1});
  expect_bad_input(problem, "time_limit", {.time_limit = NAN});
  expect_bad_input(problem, "threads", {.threads = 0});
  expect_bad_input(problem, "multilevel.strength", {.multilevel = {.strength = 2}});
  CHECK_THROWS_WITH_AS(parse_method("newton"), doctest::Contains("active-set"), std::invalid_argument);
}

TEST_CASE("parameters are set from text, and every listed value reads back") {
  Options options;
  set_parameter(options, "multilevel.strength", "0.5");
  CHECK(options.multilevel.strength == 0.5);
  for (const char* text : {"", "abc", "0.5x", "1", "nan"}) {
    CHECK_THROWS_WITH_AS(set_parameter(options, "multilevel.strength", text), doctest::Contains("(0, 1)"),
                         std::invalid_argument);
  }
  CHECK_THROWS_AS(set_parameter(options, "multilevel.coarse_steps", "2.5"), std::invalid_argument);
  CHECK_THROWS_WITH_AS(set_parameter(options, "multilevel.strenght", "0.5"), doctest::Contains("multilevel.strength"),
                       std::invalid_argument);
  Options copy;
  for (const ParameterInfo& parameter : list_parameters(options)) set_parameter(copy, parameter.name, parameter.value);
  CHECK(copy.multilevel.strength == 0.5);
}

TEST_CASE("the smallest problems work with auto, active-set and multilevel") {
  for (const Method method : {Method::automatic, Method::active_set, Method::multilevel}) {
    CAPTURE(method);
    const Options options{.method = method};
    const Result empty = solve(Lcp{}, options);
    CHECK(empty.solved());
    CHECK(empty.x.size() == 0);
    CHECK(solve(Lcp{mat({{2}}), vec({-3})}, options).x[0] == 1.5);
    CHECK(solve(Lcp{mat({{2}}), vec({3}), vec({-1e20})}, options).x[0] == -1.5);
    CHECK(solve(Lcp{mat({{2}}), vec({-3}), {}, vec({1})}, options).x[0] == 1);
    const Result fixed = solve(Lcp{mat({{2, 1}, {1, 0}}), vec({-8, 5}), vec({0, 4}), vec({inf, 4})}, options);
    CHECK(fixed.solved());
    CHECK(distance(fixed.x, vec({2, 4})) < 1e-14);
  }
}

TEST_CASE("uncompressed and unsorted matrices and duplicate entries give the plain matrix's answer") {
  Lcp problem{SparseMatrix(2, 2), vec({-4, -5})};
  SUBCASE("uncompressed") {
    problem.M.reserve(Eigen::VectorXi::Constant(2, 4));
    problem.M.insert(1, 1) = 2;
    problem.M.insert(1, 0) = problem.M.insert(0, 1) = 1;
    problem.M.insert(0, 0) = 2;
    REQUIRE(!problem.M.isCompressed());
  }
  SUBCASE("unsorted, with duplicates") {
    problem.M.resizeNonZeros(6);
    std::ranges::copy(std::array{0, 3, 6}, problem.M.outerIndexPtr());
    std::ranges::copy(std::array{1, 0, 0, 1, 0, 1}, problem.M.innerIndexPtr());
    std::ranges::copy(std::array{1.0, 0.5, 1.5, 3.0, 1.0, -1.0}, problem.M.valuePtr());
  }
  CHECK(distance(solve(problem).x, vec({1, 2})) < 1e-14);
}

}  // namespace perpend::test
