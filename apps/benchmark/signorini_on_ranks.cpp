// The family signorini as a user's PETSc program would pose it, for any SNES and any number of ranks: a block size of 3
// and, unless -rigid_body_modes is false, a near-null space. -size gives the cells a side. Prints the largest entry of
// the answer's natural residual, recomputed from the matrix.
#include <petscsnes.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <problems/families.hpp>
#include <vector>

namespace {

struct Body {
  Mat stiffness = nullptr;
  Vec q = nullptr;
  Vec lower = nullptr;
};

PetscErrorCode assemble(PetscInt cells, Body& body) {
  const perpend::Lcp whole = perpend::problems::make_lcp("signorini", static_cast<int>(cells));
  auto size = static_cast<PetscInt>(whole.q.size());
  PetscInt rows = PETSC_DECIDE;
  PetscInt last = 0;
  PetscCall(PetscSplitOwnershipBlock(PETSC_COMM_WORLD, 3, &rows, &size));
  PetscCallMPI(MPI_Scan(&rows, &last, 1, MPIU_INT, MPI_SUM, PETSC_COMM_WORLD));
  const PetscInt first = last - rows;

  // The matrix is symmetric, so its columns serve as rows.
  const int* outer = whole.M.outerIndexPtr();
  const std::vector<PetscInt> column(whole.M.innerIndexPtr() + outer[first], whole.M.innerIndexPtr() + outer[last]);
  std::vector<PetscInt> start(outer + first, outer + last + 1);
  for (PetscInt& offset : start) offset -= outer[first];
  PetscCall(MatCreate(PETSC_COMM_WORLD, &body.stiffness));
  PetscCall(MatSetSizes(body.stiffness, rows, rows, size, size));
  PetscCall(MatSetBlockSize(body.stiffness, 3));
  PetscCall(MatSetType(body.stiffness, MATAIJ));
  PetscCall(
      MatSeqAIJSetPreallocationCSR(body.stiffness, start.data(), column.data(), whole.M.valuePtr() + outer[first]));
  PetscCall(
      MatMPIAIJSetPreallocationCSR(body.stiffness, start.data(), column.data(), whole.M.valuePtr() + outer[first]));
  PetscCall(MatSetOption(body.stiffness, MAT_SPD, PETSC_TRUE));

  PetscCall(MatCreateVecs(body.stiffness, &body.q, &body.lower));
  double* q = nullptr;
  double* lower = nullptr;
  PetscCall(VecGetArrayPair(body.q, body.lower, &q, &lower));
  for (PetscInt i = 0; i < rows; ++i) {
    q[i] = whole.q[first + i];
    lower[i] = std::max(whole.lower[first + i], PETSC_NINFINITY);
  }
  return VecRestoreArrayPair(body.q, body.lower, &q, &lower);
}

PetscErrorCode set_rigid_body_modes(PetscInt cells, const Body& body) {
  Vec coordinates = nullptr;
  PetscInt first = 0;
  PetscInt last = 0;
  double* entry = nullptr;
  PetscCall(VecDuplicate(body.q, &coordinates));
  PetscCall(VecGetOwnershipRange(coordinates, &first, &last));
  PetscCall(VecGetArray(coordinates, &entry));
  const PetscInt side = cells + 1;
  for (PetscInt i = first; i < last; ++i) {
    const PetscInt node = i / 3;
    entry[i - first] = static_cast<double>(std::array{node % side, node / side % side, node / side / side}[i % 3]);
  }
  PetscCall(VecRestoreArray(coordinates, &entry));
  MatNullSpace modes = nullptr;
  PetscCall(MatNullSpaceCreateRigidBody(coordinates, &modes));
  PetscCall(MatSetNearNullSpace(body.stiffness, modes));
  PetscCall(MatNullSpaceDestroy(&modes));
  return VecDestroy(&coordinates);
}

PetscErrorCode solve(Body& body, Vec x, Vec f) {
  const auto function = [](SNES, Vec at, Vec value, void* context) {
    const Body& given = *static_cast<Body*>(context);
    return MatMultAdd(given.stiffness, at, given.q, value);
  };
  const auto constant = [](SNES, Vec, Mat, Mat, void*) { return PetscErrorCode{}; };
  SNES snes = nullptr;
  Vec upper = nullptr;
  PetscCall(VecDuplicate(x, &upper));
  PetscCall(VecSet(upper, PETSC_INFINITY));
  PetscCall(SNESCreate(PETSC_COMM_WORLD, &snes));
  PetscCall(SNESSetType(snes, SNESVINEWTONRSLS));
  PetscCall(SNESSetFunction(snes, f, function, &body));
  PetscCall(SNESSetJacobian(snes, body.stiffness, body.stiffness, constant, nullptr));
  PetscCall(SNESVISetVariableBounds(snes, body.lower, upper));
  PetscCall(SNESSetFromOptions(snes));
  PetscCall(VecSet(x, 0));
  PetscCall(SNESSolve(snes, nullptr, x));
  PetscCall(VecDestroy(&upper));
  return SNESDestroy(&snes);
}

/// Of min(x - lower, Mx + q). Overwrites both vectors.
PetscErrorCode print_residual(const Body& body, Vec x, Vec f) {
  double residual = 0;
  PetscCall(MatMultAdd(body.stiffness, x, body.q, f));
  PetscCall(VecAXPY(x, -1, body.lower));
  PetscCall(VecPointwiseMin(f, f, x));
  PetscCall(VecNorm(f, NORM_INFINITY, &residual));
  return PetscPrintf(PETSC_COMM_WORLD, "natural residual %.3e\n", residual);
}

}  // namespace

int main(int argc, char** argv) {
  PetscCall(PetscInitialize(&argc, &argv, nullptr, nullptr));
  PetscInt cells = 8;
  PetscBool has_modes = PETSC_TRUE;
  PetscCall(PetscOptionsGetInt(nullptr, nullptr, "-size", &cells, nullptr));
  PetscCall(PetscOptionsGetBool(nullptr, nullptr, "-rigid_body_modes", &has_modes, nullptr));
  PetscCheck(1 <= cells && cells <= 200, PETSC_COMM_WORLD, PETSC_ERR_ARG_OUTOFRANGE, "-size must be from 1 to 200");
  Body body;
  Vec x = nullptr;
  Vec f = nullptr;
  PetscCall(assemble(cells, body));
  if (has_modes == PETSC_TRUE) PetscCall(set_rigid_body_modes(cells, body));
  PetscCall(MatCreateVecs(body.stiffness, &x, &f));
  PetscCall(solve(body, x, f));
  PetscCall(print_residual(body, x, f));
  for (Vec* vector : {&x, &f, &body.q, &body.lower}) PetscCall(VecDestroy(vector));
  PetscCall(MatDestroy(&body.stiffness));
  return PetscFinalize();
}
