#include "distributed_problem.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <utility>
#include <vector>

namespace perpend::testing {
namespace {

Vector gathered(Vec distributed) {
  VecScatter scatter = nullptr;
  Vec whole = nullptr;
  PetscInt size = 0;
  const double* entries = nullptr;
  must(VecScatterCreateToAll(distributed, &scatter, &whole));
  must(VecScatterBegin(scatter, distributed, whole, INSERT_VALUES, SCATTER_FORWARD));
  must(VecScatterEnd(scatter, distributed, whole, INSERT_VALUES, SCATTER_FORWARD));
  must(VecGetSize(whole, &size));
  must(VecGetArrayRead(whole, &entries));
  Vector copy = Eigen::Map<const Vector>(entries, size);
  must(VecRestoreArrayRead(whole, &entries));
  must(VecDestroy(&whole));
  must(VecScatterDestroy(&scatter));
  return copy;
}

void distribute(const Vector& whole, Vec distributed) {
  PetscInt first = 0;
  PetscInt last = 0;
  double* entries = nullptr;
  must(VecGetOwnershipRange(distributed, &first, &last));
  must(VecGetArray(distributed, &entries));
  std::copy(whole.data() + first, whole.data() + last, entries);
  must(VecRestoreArray(distributed, &entries));
}

PetscInt own_rows(PetscInt size, int idle_rank) {
  const bool has_idle = idle_rank >= 0 && rank_count() > 1;
  if (has_idle && own_rank() == idle_rank) return 0;
  const int workers = rank_count() - (has_idle ? 1 : 0);
  const int worker = own_rank() - (has_idle && own_rank() > idle_rank ? 1 : 0);
  return (size + worker) / workers;
}

DistributedProblem& problem_of(SNES snes) {
  DistributedProblem* problem = nullptr;
  must(SNESGetApplicationContext(snes, static_cast<void*>(&problem)));
  return *problem;
}

}  // namespace

void must(PetscErrorCode code) {
  if (code != 0) MPI_Abort(PETSC_COMM_WORLD, 1);
}

int rank_count() {
  int count = 0;
  MPI_Comm_size(PETSC_COMM_WORLD, &count);
  return count;
}

int own_rank() {
  int rank = 0;
  MPI_Comm_rank(PETSC_COMM_WORLD, &rank);
  return rank;
}

DistributedProblem::DistributedProblem(Lcp whole, const std::string& options, Distribution distribution)
    : lcp(std::move(whole)) {
  const auto size = static_cast<PetscInt>(lcp.q.size());
  if (lcp.lower.size() == 0) lcp.lower = Vector::Zero(size);
  if (lcp.upper.size() == 0) lcp.upper = Vector::Constant(size, PETSC_INFINITY);
  must(PetscOptionsClear(nullptr));
  must(PetscOptionsInsertString(nullptr, ("-snes_type perpend -snes_rtol 0 -snes_atol 1e-10 " + options).c_str()));

  const PetscInt block = distribution.block_size;
  const PetscInt rows = block * own_rows(size / block, distribution.idle_rank);
  Mat jacobian = nullptr;
  must(MatCreate(PETSC_COMM_WORLD, &jacobian));
  must(MatSetSizes(jacobian, rows, rows, size, size));
  must(MatSetBlockSize(jacobian, block));
  must(MatSetFromOptions(jacobian));
  const std::vector<PetscInt> in_row(rows / block, std::min<PetscInt>(rows, 81) / block);
  const std::vector<PetscInt> off_rank(rows / block, std::min<PetscInt>(size - rows, 81) / block);
  must(MatXAIJSetPreallocation(jacobian, block, in_row.data(), off_rank.data(), in_row.data(), off_rank.data()));
  must(MatSetUp(jacobian));
  assemble(Vector::Zero(size), jacobian);
  must(MatCreateVecs(jacobian, &x, nullptr));
  must(SNESCreate(PETSC_COMM_WORLD, &snes));
  must(SNESSetApplicationContext(snes, this));
  must(SNESSetType(snes, SNESVINEWTONRSLS));
  set_callbacks(jacobian, distribution.bounds_by_callback);
  must(MatDestroy(&jacobian));
  must(SNESSetFromOptions(snes));
}

DistributedProblem::~DistributedProblem() {
  must(SNESDestroy(&snes));
  must(VecDestroy(&x));
  must(PetscOptionsClear(nullptr));
}

void DistributedProblem::set_callbacks(Mat jacobian, bool bounds_by_callback) const {
  const auto function = [](SNES solver, Vec at, Vec f, void*) {
    DistributedProblem& problem = problem_of(solver);
    const Vector point = gathered(at);
    if ((point.array() < problem.lcp.lower.array() || point.array() > problem.lcp.upper.array()).any())
      ++problem.trespasses;
    distribute(problem.function_at(point), f);
    return PetscErrorCode{};
  };
  const auto derivative = [](SNES solver, Vec at, Mat matrix_free, Mat matrix, void*) {
    problem_of(solver).assemble(gathered(at), matrix);
    PetscCall(MatAssemblyBegin(matrix_free, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(matrix_free, MAT_FINAL_ASSEMBLY);
  };
  const auto bounds = [](SNES solver, Vec lower, Vec upper) {
    distribute(problem_of(solver).lcp.lower, lower);
    distribute(problem_of(solver).lcp.upper, upper);
    return PetscErrorCode{};
  };
  Vec f = nullptr;
  must(VecDuplicate(x, &f));
  must(SNESSetFunction(snes, f, function, nullptr));
  must(VecDestroy(&f));
  must(SNESSetJacobian(snes, jacobian, jacobian, derivative, nullptr));
  if (bounds_by_callback)
    must(SNESVISetComputeVariableBounds(snes, bounds));
  else
    set_bounds();
}

void DistributedProblem::set_bounds() const {
  Vec lower = nullptr;
  Vec upper = nullptr;
  must(VecDuplicate(x, &lower));
  must(VecDuplicate(x, &upper));
  distribute(lcp.lower, lower);
  distribute(lcp.upper, upper);
  must(SNESVISetVariableBounds(snes, lower, upper));
  must(VecDestroy(&lower));
  must(VecDestroy(&upper));
}

void DistributedProblem::set_near_null_space(const Eigen::MatrixXd& modes) const {
  // PETSc asks for orthonormal vectors.
  Eigen::MatrixXd basis = modes;
  std::vector<Vec> vectors(modes.cols());
  for (int m = 0; m < modes.cols(); ++m) {
    for (int before = 0; before < m; ++before) basis.col(m) -= basis.col(m).dot(basis.col(before)) * basis.col(before);
    basis.col(m).normalize();
    must(VecDuplicate(x, &vectors[m]));
    distribute(basis.col(m), vectors[m]);
  }
  MatNullSpace space = nullptr;
  Mat jacobian = nullptr;
  must(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, static_cast<PetscInt>(modes.cols()), vectors.data(), &space));
  must(SNESGetJacobian(snes, nullptr, &jacobian, nullptr, nullptr));
  must(MatSetNearNullSpace(jacobian, space));
  must(MatNullSpaceDestroy(&space));
  for (Vec& vector : vectors) must(VecDestroy(&vector));
}

Vector DistributedProblem::function_at(const Vector& point) const {
  Vector f = lcp.M * point + lcp.q;
  for (Eigen::Index i = 0; i < f.size(); ++i) f[i] += term(point[i]);
  return f;
}

void DistributedProblem::assemble(const Vector& point, Mat matrix) const {
  PetscInt first = 0;
  PetscInt last = 0;
  must(MatGetOwnershipRange(matrix, &first, &last));
  must(MatSetOption(matrix, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  for (PetscInt j = 0; j < point.size(); ++j) {
    for (SparseMatrix::InnerIterator entry(lcp.M, j); entry; ++entry) {
      const PetscInt i = entry.index();
      const double value = entry.value() + (i == j ? term_derivative(point[j]) : 0);
      if (first <= i && i < last) must(MatSetValue(matrix, i, j, value, INSERT_VALUES));
    }
  }
  must(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  must(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY));
}

SNESConvergedReason DistributedProblem::solve() const {
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  must(SNESSolve(snes, nullptr, x));
  must(SNESGetConvergedReason(snes, &reason));
  return reason;
}

int DistributedProblem::steps() const {
  PetscInt count = 0;
  must(SNESGetIterationNumber(snes, &count));
  return count;
}

int DistributedProblem::cycles() const {
  PetscInt count = 0;
  must(SNESGetLinearSolveIterations(snes, &count));
  return count;
}

bool DistributedProblem::took_newton_steps() const {
  return view().find("Newton steps on the KSP") != std::string::npos;
}

Vector DistributedProblem::solution() const { return gathered(x); }

double DistributedProblem::residual() const {
  const Vector point = solution();
  Vector errors = function_at(point);
  for (Eigen::Index i = 0; i < point.size(); ++i) {
    std::array terms{point[i] - lcp.lower[i], errors[i], point[i] - lcp.upper[i]};
    std::ranges::sort(terms);
    errors[i] = terms[1];
  }
  return errors.norm();
}

std::string DistributedProblem::view() const {
  std::array<char, 8192> text{};
  std::FILE* memory = fmemopen(text.data(), text.size() - 1, "w");
  PetscViewer viewer = nullptr;
  must(PetscViewerASCIIOpenWithFILE(PETSC_COMM_WORLD, memory, &viewer));
  must(SNESView(snes, viewer));
  must(PetscViewerDestroy(&viewer));
  std::fclose(memory);
  MPI_Bcast(text.data(), text.size(), MPI_CHAR, 0, PETSC_COMM_WORLD);
  return text.data();
}

}  // namespace perpend::testing
