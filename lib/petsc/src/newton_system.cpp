#include "newton_system.hpp"

#include <algorithm>
#include <cmath>

#include "local_rows.hpp"

namespace perpend::petsc {
namespace {

/// diag(kept) J diag(kept) + diag(shift).
struct Reduced {
  Mat jacobian = nullptr;
  OwnedVec kept;
  OwnedVec shift;
  OwnedVec scratch;
};

/// Adding a matrix, unlike MatDiagonalSet, is quick where the diagonal is missing from the pattern.
void add_diagonal(Mat matrix, Vec diagonal) {
  const Read entry(diagonal);
  PetscInt offset = 0;
  ok(VecGetOwnershipRange(diagonal, &offset, nullptr));
  MatType type = nullptr;
  ok(MatGetType(matrix, &type));
  OwnedMat added;
  ok(MatCreate(comm_of(matrix), added.receive()));
  ok(MatSetSizes(added, entry.size(), entry.size(), PETSC_DETERMINE, PETSC_DETERMINE));
  ok(MatSetType(added, type));
  ok(MatSeqAIJSetPreallocation(added, 1, nullptr));
  ok(MatMPIAIJSetPreallocation(added, 1, nullptr, 0, nullptr));
  for (PetscInt i = 0; i < entry.size(); ++i) ok(MatSetValue(added, offset + i, offset + i, entry[i], INSERT_VALUES));
  ok(MatAssemblyBegin(added, MAT_FINAL_ASSEMBLY));
  ok(MatAssemblyEnd(added, MAT_FINAL_ASSEMBLY));
  ok(MatAXPY(matrix, 1, added, DIFFERENT_NONZERO_PATTERN));
}

OwnedMat assembled(Mat entries, const Reduced& reduced) {
  OwnedMat matrix;
  ok(MatDuplicate(entries, MAT_COPY_VALUES, matrix.receive()));
  ok(MatDiagonalScale(matrix, reduced.kept, reduced.kept));
  add_diagonal(matrix, reduced.shift);
  return matrix;
}

PetscErrorCode multiply_reduced(Mat shell, Vec x, Vec product) {
  return guarded([&] {
    Reduced* reduced = nullptr;
    ok(MatShellGetContext(shell, static_cast<void*>(&reduced)));
    ok(VecPointwiseMult(reduced->scratch, reduced->kept, x));
    ok(MatMult(reduced->jacobian, reduced->scratch, product));
    ok(VecPointwiseMult(product, reduced->kept, product));
    ok(VecPointwiseMult(reduced->scratch, reduced->shift, x));
    ok(VecAXPY(product, 1, reduced->scratch));
  });
}

OwnedMat matrix_free(Reduced& reduced) {
  PetscInt size = 0;
  ok(VecGetLocalSize(reduced.kept, &size));
  OwnedMat shell;
  ok(MatCreateShell(comm_of(reduced.jacobian), size, size, PETSC_DETERMINE, PETSC_DETERMINE, &reduced,
                    shell.receive()));
  set_product(shell, multiply_reduced);
  return shell;
}

/// Fills in the reduced system, the known part of the step, and the right-hand side less that part's effect.
void reduce(const NewtonRows& rows, Vec row_size, Reduced& reduced, Vec known_step, Vec right_side) {
  const Read value(rows.value);
  const Read a(rows.a);
  const Read b(rows.b);
  const Read size(row_size);
  const Write kept(reduced.kept);
  const Write shift(reduced.shift);
  const Write known(known_step);
  const Write right(right_side);
  for (PetscInt i = 0; i < value.size(); ++i) {
    const bool is_known = b[i] * size[i] < 1e-8 * a[i];
    kept[i] = is_known ? 0 : 1;
    shift[i] = is_known ? size[i] : a[i] / b[i];
    known[i] = is_known ? -value[i] / a[i] : 0;
    right[i] = is_known ? 0 : -value[i] / b[i];
  }
}

}  // namespace

OwnedVec row_sizes(Mat matrix, Vec model) {
  OwnedVec sizes = zeros_like(model);
  const OwnedMat entries = as_aij(matrix);
  if (entries == nullptr) {
    ok(VecSet(sizes, 1));
    return sizes;
  }
  const LocalRows rows(entries);
  const Write size(sizes);
  for (int i = 0; i < rows.size(); ++i) {
    rows.for_row(i, [&](int /*column*/, double a) { size[i] = std::max(size[i], std::abs(a)); });
    if (!std::isnormal(size[i])) size[i] = 1;
  }
  return sizes;
}

bool solve_newton_system(SNES snes, const NewtonRows& rows, Vec step) {
  Reduced reduced{.kept = zeros_like(step), .shift = zeros_like(step), .scratch = zeros_like(step)};
  Mat approximation = nullptr;
  ok(SNESGetJacobian(snes, &reduced.jacobian, &approximation, nullptr, nullptr));
  const OwnedVec known = zeros_like(step);
  const OwnedVec right = zeros_like(step);
  reduce(rows, row_sizes(approximation, step), reduced, known, right);
  ok(MatMult(reduced.jacobian, known, step));
  ok(VecPointwiseMult(step, step, reduced.kept));
  ok(VecAXPY(right, -1, step));

  const OwnedMat entries = as_aij(approximation);
  const OwnedMat shell = matrix_free(reduced);
  const OwnedMat matrix = entries == nullptr ? OwnedMat() : assembled(entries, reduced);
  Mat preconditioner = entries == nullptr ? shell : matrix;
  KSP ksp = nullptr;
  ok(SNESGetKSP(snes, &ksp));
  ok(KSPSetOperators(ksp, reduced.jacobian == approximation ? preconditioner : shell, preconditioner));
  // A preconditioner that was lagged would belong to another set of known unknowns.
  ok(KSPSetReusePreconditioner(ksp, PETSC_FALSE));
  ok(VecSet(step, 0));
  ok(KSPSolve(ksp, right, step));
  // The KSP holds on to the shell, whose context ends here.
  set_product(shell, nullptr);

  ok(VecPointwiseMult(step, step, reduced.kept));
  ok(VecAXPY(step, 1, known));
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  ok(KSPGetConvergedReason(ksp, &reason));
  return reason > 0;
}

}  // namespace perpend::petsc
