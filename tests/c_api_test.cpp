#include <doctest/doctest.h>
#include <perpend/perpend.h>

#include <array>
#include <cmath>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/lcp.hpp"

namespace perpend::test {
namespace {

using Handle = std::unique_ptr<perpend_solver, decltype(&perpend_destroy)>;
Handle make_handle() { return {perpend_create(), perpend_destroy}; }

constexpr std::array c_formats{PERPEND_CSC, PERPEND_CSR, PERPEND_CSC_ONE_BASED, PERPEND_CSR_ONE_BASED};

struct RawMatrix {
  int format;
  std::vector<int> starts, indices;
  std::vector<double> values;

  /// Stores each entry as two halves, the second in reverse order.
  RawMatrix(const SparseMatrix& matrix, int its_format) : format(its_format) {
    const bool by_rows = format == PERPEND_CSR || format == PERPEND_CSR_ONE_BASED;
    const int base = format == PERPEND_CSC || format == PERPEND_CSR ? 0 : 1;
    const SparseMatrix lines = by_rows ? SparseMatrix(matrix.transpose()) : matrix;
    starts.push_back(base);
    for (int line = 0; line < lines.cols(); ++line) {
      for (SparseMatrix::InnerIterator entry(lines, line); entry; ++entry) add(entry.index() + base, entry.value() / 2);
      for (SparseMatrix::ReverseInnerIterator entry(lines, line); entry; --entry) {
        add(entry.index() + base, entry.value() / 2);
      }
      starts.push_back(entries() + base);
    }
  }

  void add(int index, double value) {
    indices.push_back(index);
    values.push_back(value);
  }
  [[nodiscard]] int entries() const { return static_cast<int>(indices.size()); }

  [[nodiscard]] int set(const Handle& solver, const Lcp& problem) const {
    const auto or_null = [](const Vector& vector) { return vector.size() != 0 ? vector.data() : nullptr; };
    return perpend_set_lcp(solver.get(), static_cast<int>(problem.q.size()), format, entries(), starts.data(),
                           indices.data(), values.data(), problem.q.data(), or_null(problem.lower),
                           or_null(problem.upper));
  }
};

void check_c_solution(const Handle& solver, const Vector& expected) {
  Vector x(expected.size());
  REQUIRE(perpend_solve(solver.get(), nullptr, x.data()) == PERPEND_OK);
  CHECK(distance(x, expected) < 1e-7);
}

void check_c_refusal(const Handle& solver, int code, const std::string& saying) {
  const std::string message = perpend_message(solver.get());
  CAPTURE(message);
  CHECK(code == PERPEND_BAD_INPUT);
  CHECK(message.find(saying) != std::string::npos);
}

/// F(x) = Mx + q, through callbacks.
struct AffineCallbacks {
  Lcp problem;
  RawMatrix raw;

  static int function(int n, const double* x, double* f, void* data) {
    const Lcp& problem = static_cast<AffineCallbacks*>(data)->problem;
    Eigen::Map<Vector>(f, n) = evaluate(problem.M, problem.q, Eigen::Map<const Vector>(x, n));
    return 0;
  }
  static int jacobian(int /*n*/, const double* /*x*/, double* values, void* data) {
    for (const double value : static_cast<AffineCallbacks*>(data)->raw.values) *values++ += value;
    return 0;
  }
};

}  // namespace

TEST_CASE("the C interface follows planted problems through updates, in every format") {
  Random random(5);
  for (const int format : c_formats) {
    const Handle solver = make_handle();
    const Planted first = plant(random, random_dominant(random, 40, 4, false), {.boxed = true});
    REQUIRE(RawMatrix(first.problem.M, format).set(solver, first.problem) == PERPEND_OK);
    check_c_solution(solver, first.solution);

    const auto [next, solution] = plant(random, random_dominant(random, 40, 6, false), {.boxed = true});
    const RawMatrix raw(next.M, format);
    CHECK(perpend_update_matrix(solver.get(), format, raw.entries(), raw.starts.data(), raw.indices.data(),
                                raw.values.data()) == PERPEND_OK);
    CHECK(perpend_update_q(solver.get(), next.q.data()) == PERPEND_OK);
    CHECK(perpend_update_bounds(solver.get(), next.lower.data(), next.upper.data()) == PERPEND_OK);
    check_c_solution(solver, solution);
    Vector f(40);
    CHECK(perpend_get_vector(solver.get(), "f", 40, f.data()) == PERPEND_OK);
    CHECK(distance(f, evaluate(next.M, next.q, solution)) < 1e-6);
  }
}

TEST_CASE("the C interface solves a vertical problem in every format") {
  for (const int format : c_formats) {
    const Handle solver = make_handle();
    const RawMatrix raw(mat({{2, -1}, {3, 1}, {-1, 2}}), format);
    const std::array sizes{2, 1};
    REQUIRE(perpend_set_vlcp(solver.get(), 2, sizes.data(), format, raw.entries(), raw.starts.data(),
                             raw.indices.data(), raw.values.data(), vec({-1, -2, -1}).data(), nullptr) == PERPEND_OK);
    check_c_solution(solver, vec({1, 1}));
    CHECK(perpend_update_q(solver.get(), vec({-2, -4, -2}).data()) == PERPEND_OK);
    check_c_solution(solver, vec({2, 2}));
  }
}

TEST_CASE("a C Jacobian's values land in the caller's order, and differences can stand in") {
  Random random(6);
  for (const int format : c_formats) {
    const Planted planted = plant(random, random_dominant(random, 30, 4, false), {.boxed = true});
    AffineCallbacks data{planted.problem, {planted.problem.M, format}};
    for (const int given : {0, 1, 2}) {
      const Handle solver = make_handle();
      REQUIRE(perpend_set_mcp(solver.get(), 30, format, data.raw.entries(),
                              given > 0 ? data.raw.starts.data() : nullptr, data.raw.indices.data(),
                              AffineCallbacks::function, given > 1 ? AffineCallbacks::jacobian : nullptr, &data,
                              data.problem.lower.data(), data.problem.upper.data()) == PERPEND_OK);
      check_c_solution(solver, planted.solution);
      double iterations = 0;
      CHECK(perpend_get_number(solver.get(), "iterations", &iterations) == PERPEND_OK);
      CHECK(iterations <= 3);  // With misplaced values, Newton's method would not be exact.
    }
  }
}

TEST_CASE("a C Jacobian may change its pattern from call to call") {
  // F = (x0 - 1 - max(x1 - 1, 0), x1 - 3), whose coupling is absent at the start.
  const auto function = [](int, const double* x, double* f, void*) {
    f[0] = x[0] - 1 - std::max(x[1] - 1, 0.0);
    f[1] = x[1] - 3;
    return 0;
  };
  const auto jacobian = [](int, const double* x, int* entries, const int** starts, const int** indices,
                           const double** values, void* data) {
    RawMatrix& raw = *static_cast<RawMatrix*>(data);
    raw = {mat({{1, x[1] > 1 ? -1.0 : 0.0}, {0, 1}}).pruned(), raw.format};
    *entries = raw.entries();
    *starts = raw.starts.data();
    *indices = raw.indices.data();
    *values = raw.values.data();
    return 0;
  };
  const Handle solver = make_handle();
  for (const int format : c_formats) {
    RawMatrix raw(mat({{1}}), format);
    REQUIRE(perpend_set_mcp_any_pattern(solver.get(), 2, format, function, jacobian, &raw, {}, {}) == PERPEND_OK);
    check_c_solution(solver, vec({3, 3}));
    CHECK(raw.entries() == 6);
  }
  const char* text = nullptr;
  REQUIRE(perpend_get_text(solver.get(), "method", &text) == PERPEND_OK);
  CHECK(std::string(text) == "josephy-newton");
  check_c_refusal(solver, perpend_get_text(solver.get(), "colour", &text), "unknown text");

  check_c_refusal(solver, perpend_set_mcp_any_pattern(solver.get(), 2, 9, function, jacobian, {}, {}, {}), "format");
  check_c_refusal(solver, perpend_set_mcp_any_pattern(solver.get(), 2, 0, function, {}, {}, {}, {}),
                  "jacobian is NULL");
  RawMatrix other_base(mat({{1}}), PERPEND_CSC_ONE_BASED);
  REQUIRE(perpend_set_mcp_any_pattern(solver.get(), 2, 0, function, jacobian, &other_base, {}, {}) == PERPEND_OK);
  check_c_refusal(solver, perpend_solve(solver.get(), nullptr, Vector(2).data()), "in the Jacobian, starts[0]");
}

TEST_CASE("the C interface refuses bad arrays by name, and keeps its problem") {
  const Handle solver = make_handle();
  const Lcp problem{mat({{2, 0}, {0, 4}}), vec({-2, -2})};
  Vector x(2);
  check_c_refusal(solver, perpend_solve(solver.get(), nullptr, x.data()), "no problem is set");
  const RawMatrix good(problem.M, PERPEND_CSR);
  REQUIRE(good.set(solver, problem) == PERPEND_OK);
  check_c_refusal(solver, perpend_get_vector(solver.get(), "f", 2, x.data()), "no result");

  const auto refused = [&](void (*spoil)(RawMatrix&), const char* saying) {
    RawMatrix bad = good;
    spoil(bad);
    check_c_refusal(solver, bad.set(solver, problem), saying);
  };
  refused([](RawMatrix& M) { M.format = 4; }, "format is 4");
  refused([](RawMatrix& M) { M.format = PERPEND_CSR_ONE_BASED; }, "starts[0] is 0, but the format counts from 1");
  refused([](RawMatrix& M) { M.starts[1] = -3; }, "starts[1] is -3");
  refused([](RawMatrix& M) { M.starts[1] = 1 << 30; }, "starts[2] is 4, which is less");
  refused([](RawMatrix& M) { M.starts[2] = 1 << 30; }, "with 4 entries it must be 4");
  refused([](RawMatrix& M) { M.indices[3] = 2; }, "indices[3] is 2, but the columns run from 0 to 1");
  refused([](RawMatrix& M) { M.indices[0] = -1; }, "indices[0] is -1");
  refused([](RawMatrix& M) { M.values[2] = std::nan(""); }, "M(1, 1) is NaN");
  check_c_refusal(solver, perpend_update_matrix(solver.get(), 0, 0, nullptr, nullptr, nullptr), "starts is NULL");
  check_c_refusal(solver, perpend_update_matrix(solver.get(), 0, -1, nullptr, nullptr, nullptr), "entries is -1");
  check_c_refusal(solver, perpend_update_q(solver.get(), nullptr), "q is NULL");
  check_c_refusal(solver, perpend_update_bounds(solver.get(), nullptr, vec({1, -1}).data()), "upper[1]");
  check_c_refusal(solver, perpend_solve(solver.get(), nullptr, nullptr), "x is NULL");
  check_c_refusal(solver, perpend_set_lcp(solver.get(), -1, 0, 0, {}, {}, {}, {}, {}, {}), "n is -1");
  check_c_refusal(solver, perpend_set_mcp(solver.get(), 1, 0, 0, {}, {}, {}, {}, {}, {}, {}), "function is NULL");
  const std::array sizes{1, -5};
  check_c_refusal(solver, perpend_set_vlcp(solver.get(), 2, sizes.data(), 0, 0, {}, {}, {}, {}, {}), "block_sizes[1]");
  check_c_refusal(solver, perpend_set_option(solver.get(), "tol", "1"), "unknown option 'tol'");
  check_c_refusal(solver, perpend_set_option(solver.get(), "tolerance", "-1"), "tolerance is -1");
  check_c_refusal(solver, perpend_set_option(solver.get(), "max_iterations", "1.5"), "whole number");
  check_c_refusal(solver, perpend_set_option(solver.get(), "multilevel.strength", "7"), "multilevel.strength");

  check_c_solution(solver, vec({1, 0.5}));
  check_c_refusal(solver, perpend_get_vector(solver.get(), "f", 1, x.data()), "f has 2 entries");
  check_c_refusal(solver, perpend_get_vector(solver.get(), "certificate", 2, x.data()), "infeasible");
  check_c_refusal(solver, perpend_get_number(solver.get(), "speed", x.data()), "unknown number");
  CHECK(perpend_solve(nullptr, nullptr, x.data()) == PERPEND_BAD_INPUT);
}

TEST_CASE("the C interface reports limits, interruptions and proofs") {
  const Handle solver = make_handle();
  const Lcp problem{mat({{2, 1}, {1, 2}}), vec({-3, -3})};
  REQUIRE(RawMatrix(problem.M, PERPEND_CSC).set(solver, problem) == PERPEND_OK);
  Vector x(2);
  CHECK(perpend_set_option(solver.get(), "max_iterations", "0") == PERPEND_OK);
  CHECK(perpend_solve(solver.get(), nullptr, x.data()) == PERPEND_ITERATION_LIMIT);
  CHECK(perpend_set_option(solver.get(), "max_iterations", "none") == PERPEND_OK);

  // The callback's own use of the solver is refused, and it stops the solve by returning that code.
  const perpend_progress meddle = [](int, double, double, void* data) {
    return perpend_set_option(static_cast<perpend_solver*>(data), "threads", "1");
  };
  CHECK(perpend_set_progress(solver.get(), meddle, solver.get()) == PERPEND_OK);
  CHECK(perpend_solve(solver.get(), nullptr, x.data()) == PERPEND_INTERRUPTED);
  CHECK(perpend_set_progress(solver.get(), nullptr, nullptr) == PERPEND_OK);
  check_c_solution(solver, vec({1, 1}));

  const Lcp hopeless{mat({{1, -1}, {-1, 1}}), vec({-1, -1})};
  REQUIRE(RawMatrix(hopeless.M, PERPEND_CSC).set(solver, hopeless) == PERPEND_OK);
  REQUIRE(perpend_solve(solver.get(), nullptr, x.data()) == PERPEND_INFEASIBLE);
  CHECK(perpend_get_vector(solver.get(), "certificate", 2, x.data()) == PERPEND_OK);
  CHECK((x[0] > 0 && x[0] == x[1]));
}

TEST_CASE("a failing C callback gives a code, and leaves x alone") {
  const Handle solver = make_handle();
  const auto solve_with = [&](perpend_function function) {
    REQUIRE(perpend_set_mcp(solver.get(), 1, 0, 0, {}, {}, function, {}, {}, {}, {}) == PERPEND_OK);
    double x = 7;
    const int code = perpend_solve(solver.get(), nullptr, &x);
    CHECK(x == 7);
    return code;
  };
  CHECK(solve_with([](int, const double*, double*, void*) { return 12; }) == PERPEND_CALLBACK_FAILED);
  CHECK(std::string(perpend_message(solver.get())) == "function returned 12");
  CHECK(solve_with([](int, const double*, double*, void*) -> int { throw std::bad_alloc(); }) == PERPEND_OUT_OF_MEMORY);
  CHECK(solve_with([](int, const double*, double*, void*) -> int { throw std::range_error(""); }) ==
        PERPEND_INTERNAL_ERROR);
}

TEST_CASE("a quadratic program takes rows and hints, and gives multipliers") {
  for (const int format : c_formats) {
    const Handle solver = make_handle();
    const RawMatrix P(mat({{2, 1}, {0, 2}}), format);
    const RawMatrix A(mat({{0, 1}, {1, 1}, {1, 0}}), format);
    const auto set_rows = [&](int m, const Vector& lower) {
      return perpend_update_rows(solver.get(), m, format, A.entries(), A.starts.data(), A.indices.data(),
                                 A.values.data(), lower.data(), nullptr);
    };
    REQUIRE(perpend_set_qp(solver.get(), 2, format, P.entries(), P.starts.data(), P.indices.data(), P.values.data(),
                           vec({3, 3}).data(), nullptr, nullptr) == PERPEND_OK);
    check_c_solution(solver, vec({-1, -1}));
    REQUIRE(set_rows(3, vec({-9, 2, -inf})) == PERPEND_OK);
    check_c_refusal(solver, set_rows(-1, vec({0})), "m is -1");
    check_c_refusal(solver, set_rows(3, vec({0, NAN, 0})), "row_lower[1] is NaN");
    check_c_solution(solver, vec({1, 1}));
    Vector multipliers(3);
    REQUIRE(perpend_get_vector(solver.get(), "multipliers", 3, multipliers.data()) == PERPEND_OK);
    CHECK(distance(multipliers, vec({0, -6, 0})) < 1e-7);
    REQUIRE(perpend_update_row_bounds(solver.get(), nullptr, vec({9, -4, 9}).data()) == PERPEND_OK);

    const std::array components{0, 1};
    const auto set_hints = [&](int rows, const Vector& coordinates) {
      return perpend_set_hints(solver.get(), rows, 2, coordinates.data(), components.data(), 0, nullptr);
    };
    REQUIRE(set_hints(2, vec({0, 1, 0, 1})) == PERPEND_OK);
    check_c_refusal(solver, set_hints(2, vec({0, NAN, 0, 1})), "coordinates(0, 1) is NaN");
    check_c_refusal(solver, set_hints(3, vec({0})), "rows is 3");
    check_c_solution(solver, vec({-2, -2}));
    // The hints went with the larger problem.
    REQUIRE(RawMatrix(mat({{1}}), format).set(solver, {{}, vec({-1})}) == PERPEND_OK);
    check_c_solution(solver, vec({1}));
    check_c_refusal(solver, perpend_update_row_bounds(solver.get(), nullptr, nullptr), "only a Qp");
  }
}

}  // namespace perpend::test
