#include "hierarchy.hpp"

namespace perpend::petsc {
namespace {

/// The coarsest level has a handful of unknowns, or else a matrix too diagonally dominant to coarsen.
constexpr int coarsest_sweeps = 4;

/// PETSc's usual distributed product keeps workspace of several times its matrices' size. The lean one is slower, so
/// only the levels that dominate the memory take it.
constexpr int lean_products = 2;

OwnedMat galerkin_product(Mat matrix, Mat interpolation, bool lean) {
  PetscBool distributed = PETSC_FALSE;
  ok(PetscObjectTypeCompare(as_object(matrix), MATMPIAIJ, &distributed));
  OwnedMat product;
  ok(MatProductCreate(matrix, interpolation, nullptr, product.receive()));
  ok(MatProductSetType(product, MATPRODUCT_PtAP));
  if (lean && distributed == PETSC_TRUE) ok(MatProductSetAlgorithm(product, "allatonce_merged"));
  ok(MatProductSetFill(product, 2));
  ok(MatProductSetFromOptions(product));
  ok(MatProductSymbolic(product));
  ok(MatProductNumeric(product));
  return product;
}

}  // namespace

Hierarchy::Level::Level(OwnedMat made)
    : matrix(std::move(made)), ghosts(matrix), smoother(matrix, ghosts), residual(zeros_for(matrix)) {}

Hierarchy::Hierarchy(OwnedMat masked, std::vector<Transfer> transfers) : transfers_(std::move(transfers)) {
  levels_.emplace_back(std::move(masked));
  for (const Transfer& transfer : transfers_) {
    const bool lean = depth() <= lean_products;
    Level& coarse = levels_.emplace_back(galerkin_product(levels_.back().matrix, transfer.interpolation(), lean));
    coarse.b = zeros_like(coarse.residual);
    coarse.x = zeros_like(coarse.residual);
  }
}

void Hierarchy::truncate(int level, Mat whole, Vec kept) {
  top_ = level;
  kept_ = kept;
  ok(MatCopy(whole, matrix(level), SAME_NONZERO_PATTERN));
  ok(MatDiagonalScale(matrix(level), kept, kept));
  for (int k = level; k < depth(); ++k) {
    if (k > level) ok(MatProductNumeric(matrix(k)));
    levels_[k].smoother.update();
  }
}

void Hierarchy::cycle(int level, Vec b, Vec x) const {
  const Level& fine = levels_[level];
  fine.smoother.sweep_forward_from_zero(b, x);
  if (level + 1 < depth()) {
    const Level& coarse = levels_[level + 1];
    ok(MatResidual(fine.matrix, b, x, fine.residual));
    ok(MatMultTranspose(transfer(level).interpolation(), fine.residual, coarse.b));
    cycle(level + 1, coarse.b, coarse.x);
    ok(MatMultAdd(transfer(level).interpolation(), coarse.x, x, x));
  } else {
    for (int k = 1; k < coarsest_sweeps; ++k) {
      fine.smoother.sweep(Sweep::backward, b, x);
      fine.smoother.sweep(Sweep::forward, b, x);
    }
  }
  fine.smoother.sweep(Sweep::backward, b, x);
}

void Hierarchy::make_krylov(bool symmetric) {
  ok(KSPCreate(comm_of(matrix(top_)), krylov_.receive()));
  ok(KSPSetOptionsPrefix(krylov_, "snes_perpend_"));
  ok(KSPSetOperators(krylov_, matrix(top_), matrix(top_)));
  ok(KSPSetType(krylov_, symmetric ? KSPCG : KSPGMRES));
  ok(KSPSetNormType(krylov_, KSP_NORM_UNPRECONDITIONED));
  PC pc = nullptr;
  ok(KSPGetPC(krylov_, &pc));
  ok(PCSetType(pc, PCSHELL));
  ok(PCShellSetContext(pc, this));
  ok(PCShellSetApply(pc, [](PC shell, Vec b, Vec x) {
    return guarded([&] {
      Hierarchy* self = nullptr;
      ok(PCShellGetContext(shell, static_cast<void*>(&self)));
      self->cycle(self->top_, b, x);
      ok(VecPointwiseMult(x, x, self->kept_));
    });
  }));
  krylov_level_ = top_;
  krylov_symmetric_ = symmetric;
}

LinearReport Hierarchy::solve(Vec b, Vec x, bool symmetric, const LinearGoal& goal) {
  if (krylov_level_ != top_ || krylov_symmetric_ != symmetric) make_krylov(symmetric);
  ok(KSPSetTolerances(krylov_, goal.reduction, 0, PETSC_MAX_REAL, goal.most_iterations));
  const double first = norm_of(b);
  if (first == 0) {
    ok(VecSet(x, 0));
    return {.reduction = 0};
  }
  ok(KSPSolve(krylov_, b, x));
  LinearReport report;
  ok(KSPGetIterationNumber(krylov_, &report.iterations));
  ok(KSPGetResidualNorm(krylov_, &report.reduction));
  report.reduction /= first;
  return report;
}

OwnedVec coupled_rows(Mat matrix) {
  OwnedVec coupled = zeros_for(matrix);
  const LocalRows rows(matrix);
  const Write flag(coupled);
  for (PetscInt i = 0; i < flag.size(); ++i) {
    bool found = false;
    rows.own.for_row(i, [&](PetscInt j, double a) { found = found || (j != i && a != 0); });
    rows.ghost.for_row(i, [&](PetscInt, double a) { found = found || a != 0; });
    flag[i] = found ? 1 : 0;
  }
  return coupled;
}

}  // namespace perpend::petsc
