// Measures PETSc on one rank. The first word is snes, tao, or ksp (one linear solve, with no bounds); the rest are
// PETSc's options. The matrix is in PETSc's format before the clock starts, and the solvers stop on the natural
// residual.
#include <petsctao.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "harness.hpp"

namespace perpend::benchmark {
namespace {

void ok(PetscErrorCode code) {
  if (code != 0) throw std::runtime_error("PETSc failed with error " + std::to_string(code));
}

/// PETSc's views of an Lcp whose M holds the transpose, which in columns is M in rows.
struct PetscLcp {
  PetscLcp(Lcp& problem, double wanted) : tolerance(wanted), x(problem.q.size()), lower(x.size()), upper(x.size()) {
    const auto n = static_cast<PetscInt>(x.size());
    for (PetscInt i = 0; i < n; ++i) {
      lower[i] = std::max(lower_bound_of(problem, i), PETSC_NINFINITY);
      upper[i] = std::min(upper_bound_of(problem, i), PETSC_INFINITY);
    }
    ok(MatCreateSeqAIJWithArrays(PETSC_COMM_SELF, n, n, problem.M.outerIndexPtr(), problem.M.innerIndexPtr(),
                                 problem.M.valuePtr(), &M));
    ok(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n, problem.q.data(), &q));
    ok(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n, x.data(), &x_view));
    ok(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n, lower.data(), &lower_view));
    ok(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n, upper.data(), &upper_view));
  }

  void start_at_zero() const {
    ok(VecSet(x_view, 0));
    ok(VecMedian(lower_view, x_view, upper_view, x_view));
  }

  [[nodiscard]] bool is_solved(Vec point, Vec function) const {
    const double* at = nullptr;
    const double* f = nullptr;
    ok(VecGetArrayRead(point, &at));
    ok(VecGetArrayRead(function, &f));
    Eigen::Index i = 0;
    while (i < x.size() && std::abs(std::clamp(f[i], at[i] - upper[i], at[i] - lower[i])) <= tolerance) ++i;
    ok(VecRestoreArrayRead(function, &f));
    ok(VecRestoreArrayRead(point, &at));
    return i == x.size();
  }

  double tolerance;
  Vector x, lower, upper;
  Mat M = nullptr;
  Vec q = nullptr, x_view = nullptr, lower_view = nullptr, upper_view = nullptr;
};

PetscLcp& lcp_in(void* context) { return *static_cast<PetscLcp*>(context); }

int solve_with_snes(PetscLcp& lcp) {
  const auto function = [](SNES, Vec x, Vec f, void* context) {
    return MatMultAdd(lcp_in(context).M, x, lcp_in(context).q, f);
  };
  const auto test = [](SNES snes, PetscInt, PetscReal, PetscReal, PetscReal, SNESConvergedReason* reason,
                       void* context) {
    Vec f = nullptr;
    PetscCall(SNESGetFunction(snes, &f, nullptr, nullptr));
    const bool solved = lcp_in(context).is_solved(lcp_in(context).x_view, f);
    *reason = solved ? SNES_CONVERGED_FNORM_ABS : SNES_CONVERGED_ITERATING;
    return PetscErrorCode{};
  };
  lcp.start_at_zero();
  SNES snes = nullptr;
  ok(SNESCreate(PETSC_COMM_SELF, &snes));
  ok(SNESSetType(snes, SNESVINEWTONRSLS));
  Vec f = nullptr;
  ok(VecDuplicate(lcp.q, &f));
  ok(SNESSetFunction(snes, f, function, &lcp));
  ok(VecDestroy(&f));
  ok(SNESSetJacobian(snes, lcp.M, lcp.M, [](SNES, Vec, Mat, Mat, void*) { return PetscErrorCode{}; }, nullptr));
  ok(SNESVISetVariableBounds(snes, lcp.lower_view, lcp.upper_view));
  ok(SNESSetTolerances(snes, 0, 0, 0, 100'000, 1'000'000));
  ok(SNESSetFromOptions(snes));
  ok(SNESSetConvergenceTest(snes, test, &lcp, nullptr));
  ok(SNESSolve(snes, nullptr, lcp.x_view));
  PetscInt steps = 0;
  ok(SNESGetIterationNumber(snes, &steps));
  ok(SNESDestroy(&snes));
  return steps;
}

PetscErrorCode energy_and_gradient(Tao /*tao*/, Vec x, PetscReal* energy, Vec gradient, void* context) {
  PetscScalar x_f = 0;
  PetscScalar x_q = 0;
  PetscCall(MatMultAdd(lcp_in(context).M, x, lcp_in(context).q, gradient));
  PetscCall(VecDot(x, gradient, &x_f));
  PetscCall(VecDot(x, lcp_in(context).q, &x_q));
  *energy = (x_f + x_q) / 2;
  return {};
}

int solve_with_tao(PetscLcp& lcp) {
  const auto test = [](Tao tao, void* context) {
    Vec gradient = nullptr;
    PetscCall(TaoGetGradient(tao, &gradient, nullptr, nullptr));
    const bool solved = lcp_in(context).is_solved(lcp_in(context).x_view, gradient);
    return TaoSetConvergedReason(tao, solved ? TAO_CONVERGED_USER : TAO_CONTINUE_ITERATING);
  };
  lcp.start_at_zero();
  Tao tao = nullptr;
  ok(TaoCreate(PETSC_COMM_SELF, &tao));
  ok(TaoSetSolution(tao, lcp.x_view));
  ok(TaoSetObjectiveAndGradient(tao, nullptr, energy_and_gradient, &lcp));
  ok(TaoSetHessian(tao, lcp.M, lcp.M, [](Tao, Vec, Mat, Mat, void*) { return PetscErrorCode{}; }, nullptr));
  ok(TaoSetVariableBounds(tao, lcp.lower_view, lcp.upper_view));
  ok(TaoSetFromOptions(tao));
  ok(TaoSetConvergenceTest(tao, test, &lcp));
  ok(TaoSolve(tao));
  PetscInt steps = 0;
  ok(TaoGetIterationNumber(tao, &steps));
  ok(TaoDestroy(&tao));
  return steps;
}

/// Finds the x with Mx = q.
int solve_with_ksp(PetscLcp& lcp) {
  KSP ksp = nullptr;
  ok(KSPCreate(PETSC_COMM_SELF, &ksp));
  ok(KSPSetOperators(ksp, lcp.M, lcp.M));
  ok(KSPSetTolerances(ksp, lcp.tolerance, 0, PETSC_DEFAULT, PETSC_DEFAULT));
  ok(KSPSetFromOptions(ksp));
  ok(KSPSolve(ksp, lcp.q, lcp.x_view));
  PetscInt iterations = 0;
  ok(KSPGetIterationNumber(ksp, &iterations));
  ok(KSPDestroy(&ksp));
  return iterations;
}

void transpose_in_place(SparseMatrix& matrix) { SparseMatrix(matrix.transpose()).swap(matrix); }

Measurement measure_petsc(const Request& request) {
  const std::string& kind = request.words.at(0);
  if (kind != "snes" && kind != "tao" && kind != "ksp")
    throw std::invalid_argument("cannot measure '" + kind + "'; choose snes, tao or ksp");
  Lcp problem = load(request);
  if (kind == "ksp") randomize_q(problem);
  transpose_in_place(problem.M);

  PetscLcp lcp(problem, request.tolerance);
  const auto solve = kind == "snes" ? solve_with_snes : kind == "tao" ? solve_with_tao : solve_with_ksp;
  Measurement measurement = time_solves(request, [&] { return solve(lcp); });

  transpose_in_place(problem.M);
  measurement.n = lcp.x.size();
  measurement.residual = kind == "ksp" ? relative_linear_residual(problem, -lcp.x) : natural_residual(problem, lcp.x);
  return measurement;
}

}  // namespace
}  // namespace perpend::benchmark

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  const int code = perpend::benchmark::run_measurement(argc, argv, perpend::benchmark::measure_petsc);
  PetscCall(PetscFinalize());
  return code;
}
