// What a SNES owes its caller: tolerances, monitors, reasons and errors.
#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <limits>
#include <problems/families.hpp>
#include <vector>

#include "distributed_problem.hpp"

namespace perpend::testing {
namespace {

Lcp small_ball() { return problems::make_lcp("ball", 23); }

/// The message of the error that this rank gets from a solve.
std::string error_from_solve(const DistributedProblem& problem, PetscErrorCode expected) {
  std::string message;
  const auto keep = [](MPI_Comm, int, const char*, const char*, PetscErrorCode code, PetscErrorType type,
                       const char* text, void* context) {
    if (type == PETSC_ERROR_INITIAL) *static_cast<std::string*>(context) = text;
    return code;
  };
  must(PetscPushErrorHandler(keep, &message));
  CHECK(SNESSolve(problem.snes, nullptr, problem.x) == expected);
  must(PetscPopErrorHandler());
  return message;
}

TEST_CASE("bad bounds on one rank are an error on all, and can be put right") {
  const double infinite = std::numeric_limits<double>::infinity();
  for (const auto& [lower, upper] :
       {std::pair(2.0, 1.0), {std::nan(""), 1}, {0, std::nan("")}, {infinite, infinite}, {-1e30, -1e25}}) {
    for (const bool by_callback : {false, true}) {
      DistributedProblem problem(small_ball(), "", {.bounds_by_callback = by_callback});
      const Lcp good = problem.lcp;
      problem.lcp.lower[527] = lower;
      problem.lcp.upper[527] = upper;
      if (!by_callback) problem.set_bounds();
      CHECK(error_from_solve(problem, PETSC_ERR_ARG_OUTOFRANGE).starts_with("The bounds of unknown 527 "));
      CHECK(problem.solution().isZero(0));
      if (lower != 2) continue;
      problem.lcp = good;
      problem.set_bounds();
      CHECK(problem.solve() == SNES_CONVERGED_FNORM_ABS);
    }
  }
}

TEST_CASE("bounds that are laid out otherwise on some ranks are an error on all") {
  if (rank_count() == 1) return;
  const DistributedProblem problem(small_ball());
  PetscInt rows = 0;
  Vec bound = nullptr;
  must(VecGetLocalSize(problem.x, &rows));
  rows += own_rank() == 0 ? 1 : own_rank() == 1 ? -1 : 0;
  must(VecCreateMPI(PETSC_COMM_WORLD, rows, PETSC_DETERMINE, &bound));
  must(SNESVISetVariableBounds(problem.snes, bound, bound));
  must(VecDestroy(&bound));
  CHECK(error_from_solve(problem, PETSC_ERR_ARG_SIZ).starts_with("The lower bounds are not laid out"));
}

TEST_CASE("a coarsening that gives no hierarchy is refused by name") {
  const DistributedProblem problem(small_ball(), "-snes_perpend_coarsening_pc_type ilu");
  CHECK(error_from_solve(problem, PETSC_ERR_ARG_WRONG).ends_with("is ilu, but must be hypre or gamg"));
}

TEST_CASE("monitors and the history get the natural residual of every step") {
  DistributedProblem problem(small_ball(), "-snes_rtol 1e-5");
  std::array<double, 20> history{};
  must(SNESSetConvergenceHistory(problem.snes, history.data(), nullptr, history.size(), PETSC_TRUE));
  struct Seen {
    DistributedProblem* problem;
    std::vector<double> norms;
  } seen{&problem, {}};
  const auto monitor = [](SNES, PetscInt step, PetscReal norm, void* context) {
    Seen& so_far = *static_cast<Seen*>(context);
    CHECK(step == std::ssize(so_far.norms));
    CHECK(std::abs(norm - so_far.problem->residual()) < 1e-13);
    so_far.norms.push_back(norm);
    return PetscErrorCode{};
  };
  must(SNESMonitorSet(problem.snes, monitor, &seen, nullptr));
  CHECK(problem.solve() == SNES_CONVERGED_FNORM_RELATIVE);
  const int last = problem.steps();
  CHECK(seen.norms == std::vector(history.begin(), history.begin() + last + 1));
  CHECK(history.at(last) <= 1e-5 * history[0]);
  CHECK(history.at(last - 1) > 1e-5 * history[0]);
}

TEST_CASE("the SNES and its KSP count the same linear iterations") {
  for (const char* options : {"", "-snes_perpend_multilevel 0"}) {
    const DistributedProblem problem(small_ball(), options);
    CHECK(problem.solve() > 0);
    KSP ksp = nullptr;
    PetscInt by_snes = 0;
    PetscInt by_ksp = 0;
    must(SNESGetLinearSolveIterations(problem.snes, &by_snes));
    must(SNESGetKSP(problem.snes, &ksp));
    must(KSPGetTotalIterations(ksp, &by_ksp));
    CHECK(by_snes >= problem.steps());
    CHECK(by_snes == by_ksp);
  }
}

TEST_CASE("a short step is not convergence, even to PETSc's general test") {
  const DistributedProblem problem(small_ball(), "-snes_stol 0.5 -snes_convergence_test default");
  CHECK(problem.solve() == SNES_CONVERGED_FNORM_ABS);
  CHECK(problem.residual() <= 1.01e-10);
}

TEST_CASE("limits and failures have their reasons") {
  for (const auto& [options, reason] : {std::pair("-snes_max_it 0", SNES_DIVERGED_MAX_IT),
                                        {"-snes_max_it 1", SNES_DIVERGED_MAX_IT},
                                        {"-snes_max_funcs 2", SNES_DIVERGED_FUNCTION_COUNT},
                                        {"-snes_perpend_multilevel 0 -ksp_max_it 0", SNES_DIVERGED_LINEAR_SOLVE}}) {
    INFO(std::string(options));
    const DistributedProblem problem(small_ball(), options);
    CHECK(problem.solve() == reason);
    CHECK(problem.steps() <= 1);
  }
}

TEST_CASE("a tolerance below rounding fails, at the solution") {
  const DistributedProblem problem(small_ball(), "-snes_atol 1e-30");
  CHECK(problem.solve() < 0);
  CHECK(problem.residual() < 1e-13);
}

TEST_CASE("a problem with no solution is not reported solved") {
  Lcp lcp = small_ball();
  lcp.M *= -1;
  lcp.q.setConstant(-1);
  lcp.lower.setZero();
  CHECK(DistributedProblem(lcp, "-ksp_max_it 20 -snes_max_it 10").solve() < 0);
}

TEST_CASE("F that is infinite at a bound, or undefined on one rank, is not convergence") {
  DistributedProblem problem(small_ball());
  problem.term = [](double) { return std::numeric_limits<double>::infinity(); };
  CHECK(problem.solve() == -4);  // Not finite; the name changed in PETSc 3.25.
  problem.term = [&](double) {
    if (own_rank() == rank_count() - 1) must(SNESSetFunctionDomainError(problem.snes));
    return 0.0;
  };
  CHECK(problem.solve() == SNES_DIVERGED_FUNCTION_DOMAIN);
  problem.term = [](double) { return 0.0; };
  problem.term_derivative = [&](double) {
    if (own_rank() == 0) must(SNESSetJacobianDomainError(problem.snes));
    return 0.0;
  };
  CHECK(problem.solve() == SNES_DIVERGED_JACOBIAN_DOMAIN);
}

TEST_CASE("a Jacobian with a NaN off its diagonal is not convergence") {
  DistributedProblem problem(small_ball(), "-ksp_max_it 5 -snes_max_it 3");
  Mat jacobian = nullptr;
  must(SNESGetJacobian(problem.snes, &jacobian, nullptr, nullptr, nullptr));
  if (own_rank() == 0) must(MatSetValue(jacobian, 50, 51, std::nan(""), INSERT_VALUES));
  must(MatAssemblyBegin(jacobian, MAT_FINAL_ASSEMBLY));
  must(MatAssemblyEnd(jacobian, MAT_FINAL_ASSEMBLY));
  must(SNESSetLagJacobian(problem.snes, -1));
  CHECK(problem.solve() < 0);
  CHECK(problem.solution().allFinite());
}

TEST_CASE("the type can be changed in both directions, and keeps the bounds") {
  const DistributedProblem problem(small_ball());
  for (const char* type : {SNESPERPEND, SNESVINEWTONRSLS, SNESPERPEND}) {
    must(VecSet(problem.x, 0));
    must(SNESSetType(problem.snes, type));
    CHECK(problem.solve() > 0);
    CHECK(problem.residual() < 1e-7);
  }
  must(SNESSetType(problem.snes, SNESNEWTONLS));
}

}  // namespace
}  // namespace perpend::testing
