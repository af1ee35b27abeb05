// The answers: against the families' check values, and a residual computed here.
#include <doctest/doctest.h>

#include <cmath>
#include <iterator>
#include <problems/families.hpp>
#include <random>
#include <sstream>
#include <vector>

#include "distributed_problem.hpp"

namespace perpend::testing {
namespace {

using problems::make_lcp;

void check_solved(const DistributedProblem& problem) {
  CHECK(problem.solve() == SNES_CONVERGED_FNORM_ABS);
  CHECK(problem.residual() <= 1.01e-10);
}

/// A linear F takes one iteration to be seen as such, and another to be solved.
void check_multilevel(const DistributedProblem& problem, int most_steps = 3) {
  check_solved(problem);
  CHECK(problem.steps() <= most_steps);
  CHECK(problem.cycles() <= 20);
  CHECK_FALSE(problem.took_newton_steps());
  CHECK(problem.trespasses == 0);
}

void check_sum(const DistributedProblem& problem, double sum) {
  CHECK(problem.solution().lpNorm<1>() == doctest::Approx(sum).epsilon(1e-7));
}

Lcp laplacian(int side, double lower, double upper) {
  Lcp lcp = make_lcp("ball", side);
  lcp.lower.setConstant(lower);
  lcp.upper = Vector::Constant(lcp.q.size(), upper);
  return lcp;
}

TEST_CASE("two-sided bounds, as vectors and from the callback") {
  for (const bool by_callback : {false, true}) {
    const DistributedProblem problem(make_lcp("two-sided", 31), "", {.bounds_by_callback = by_callback});
    check_multilevel(problem);
    check_sum(problem, 143.721680);
    const Vector x = problem.solution();
    CHECK((x.array() == problem.lcp.lower.array()).count() > 50);
    CHECK((x.array() == problem.lcp.upper.array()).count() > 50);
  }
}

TEST_CASE("nonsymmetric, unstructured, shuffled and one-dimensional problems") {
  for (const auto& [family, size, sum] : {std::tuple("convection", 31, 84.144250),
                                          {"mixed", 63, 1031.153846},
                                          {"rough", 63, 1087.301279},
                                          {"ball-shuffled", 31, 283.480568},
                                          {"string", 1000, 356.487371}}) {
    INFO(std::string(family));
    const DistributedProblem problem(make_lcp(family, size));
    check_multilevel(problem);
    check_sum(problem, sum);
  }
}

TEST_CASE("Bratu's problem under a ceiling, by multilevel and by Newton steps") {
  for (const bool multilevel : {true, false}) {
    DistributedProblem problem(laplacian(63, 0, 0.5), multilevel ? "" : "-snes_perpend_multilevel 0 -ksp_type cg");
    problem.term = problem.term_derivative = [](double x) { return -6 * std::exp(x) / (64 * 64); };
    check_solved(problem);
    CHECK(problem.took_newton_steps() != multilevel);
    CHECK(problem.steps() <= (multilevel ? 8 : 20));
    check_sum(problem, 1087.9419);
    CHECK((problem.solution().array() == 0.5).count() == 249);
  }
}

TEST_CASE("steps are shortened where full ones diverge or leave F's domain") {
  for (const char* options : {"", "-snes_perpend_multilevel 0"}) {
    Lcp lcp = laplacian(15, PETSC_NINFINITY, 20);
    lcp.M *= 1e-3;
    DistributedProblem arctangent(lcp, options);
    arctangent.term = [](double x) { return std::atan(x - 5); };
    arctangent.term_derivative = [](double x) { return 1 / (1 + (x - 5) * (x - 5)); };
    check_solved(arctangent);

    DistributedProblem logarithm(lcp, options);
    logarithm.term = [](double x) { return std::log(x + 1) + 3; };
    logarithm.term_derivative = [](double x) { return 1 / (x + 1); };
    check_solved(logarithm);
  }
}

TEST_CASE("a rank that owns no rows") {
  for (const int idle_rank : {0, rank_count() - 1}) {
    for (const char* options :
         {"", "-snes_perpend_lean", "-snes_perpend_coarsening_pc_type gamg", "-snes_perpend_multilevel 0"}) {
      INFO(std::string(options));
      const DistributedProblem problem(make_lcp("torsion", 31), options, {.idle_rank = idle_rank});
      check_solved(problem);
      check_sum(problem, 149.283162);
      CHECK(problem.took_newton_steps() == std::string(options).ends_with('0'));
    }
  }
}

TEST_CASE("each coarsening solves, and the options reach it") {
  const auto levels_of = [](const DistributedProblem& problem) {
    check_solved(problem);
    CHECK_FALSE(problem.took_newton_steps());
    const std::string view = problem.view();
    std::istringstream sizes(view.substr(view.find("by level:") + 9));
    return std::vector<int>(std::istream_iterator<int>(sizes), {});
  };
  const auto levels_with = [&](const std::string& options) {
    INFO(options);
    const DistributedProblem problem(make_lcp("two-sided", 31), options);
    std::vector<int> levels = levels_of(problem);
    check_sum(problem, 143.721680);
    return levels;
  };
  const auto first_coarse_of_mesh = [&](const std::string& options) {
    return levels_of(DistributedProblem(make_lcp("mesh", 31), options)).at(1);
  };
  const std::vector<int> usual = levels_with("");
  CHECK(usual.size() > 2);
  CHECK(4 * usual.at(1) < usual.at(0));  // A five-point stencil skips the level that would keep half.
  CHECK(2 * first_coarse_of_mesh("-snes_perpend_lean") < first_coarse_of_mesh(""));
  CHECK(levels_with("-snes_perpend_coarsening_pc_gamg_coarse_eq_limit 600 -mat_product_algorithm allatonce_merged")
            .size() == 2);
#ifdef PETSC_HAVE_HYPRE
  CHECK(levels_with("-snes_perpend_coarsening_pc_type hypre").size() > 2);
  CHECK(levels_with("-snes_perpend_coarsening_pc_hypre_boomeramg_max_levels 2").size() == 2);
#endif
}

TEST_CASE("coarse passes bring a far free boundary in fewer cycles") {
  const DistributedProblem with(make_lcp("torsion", 95));
  const DistributedProblem without(make_lcp("torsion", 95), "-snes_perpend_coarse_steps 0");
  check_multilevel(with);
  check_solved(without);
  CHECK(3 * with.cycles() < 2 * without.cycles());
}

TEST_CASE("fewer unknowns than ranks") {
  Lcp lcp = make_lcp("ball", 1);
  lcp.q[0] = -8;
  const DistributedProblem problem(lcp);
  check_solved(problem);
  check_sum(problem, 2);
}

TEST_CASE("a saddle-point problem goes to the user's KSP") {
  const DistributedProblem problem(
      make_lcp("control", 15),
      "-ksp_type preonly -pc_type redundant -redundant_pc_type lu "
      "-redundant_pc_factor_nonzeros_along_diagonal -redundant_pc_factor_mat_ordering_type natural");
  check_solved(problem);
  check_sum(problem, 2590.620992);
  CHECK(problem.view().find("diagonal is not positive") != std::string::npos);
}

TEST_CASE("other matrix formats, and none") {
  for (const char* options : {"-mat_type mpiaij", "-mat_type mpibaij", "-mat_type baij", "-mat_type dense",
                              "-snes_mf_operator", "-snes_mf"}) {
    INFO(std::string(options));
    const DistributedProblem problem(make_lcp("ball", 15), options);
    check_solved(problem);
    CHECK(problem.took_newton_steps() == std::string(options).ends_with("mf"));
  }
}

TEST_CASE("planted solutions with fixed, free and degenerate unknowns and Dirichlet rows") {
  for (int seed = 0; seed < 6; ++seed) {
    INFO(seed);
    std::mt19937 random(seed);
    Lcp lcp = make_lcp(seed % 2 == 0 ? "mesh" : "convection", 12 + seed);
    const Eigen::Index size = lcp.q.size();
    lcp.M.prune([](Eigen::Index i, Eigen::Index j, double) { return i == j || i % 17 != 0; });
    Vector planted(size);
    lcp.upper.resize(size);
    for (Eigen::Index i = 0; i < size; ++i) {
      const auto kind = random() % 6;
      planted[i] = static_cast<double>(random() % 200) / 100 - 1;
      lcp.lower[i] = kind <= 2 ? planted[i] : kind == 5 ? PETSC_NINFINITY : planted[i] - 1;
      lcp.upper[i] = kind == 2 || kind == 3 ? planted[i] : kind == 5 ? PETSC_INFINITY : planted[i] + 1;
      lcp.q[i] = kind == 0 ? 1 : kind == 2 || kind == 3 ? -1 : 0;
    }
    lcp.q -= lcp.M * planted;
    const DistributedProblem problem(lcp);
    check_multilevel(problem);
    CHECK((problem.solution() - planted).norm() < 1e-8);
  }
}

TEST_CASE("re-solves follow changes of the bounds, the Jacobian's values and its pattern") {
  DistributedProblem problem(make_lcp("ball", 31));
  check_multilevel(problem);
  check_multilevel(problem, 0);
  problem.lcp.lower *= 0.9;
  problem.set_bounds();
  check_multilevel(problem);
  problem.lcp.M.diagonal().array() += 0.01;
  check_multilevel(problem);
  problem.lcp.M *= 10;
  problem.lcp.q.array() += 0.01;
  check_multilevel(problem);
  problem.lcp.M.coeffRef(0, 900) = problem.lcp.M.coeffRef(900, 0) = -0.05;
  check_multilevel(problem);
}

}  // namespace
}  // namespace perpend::testing
