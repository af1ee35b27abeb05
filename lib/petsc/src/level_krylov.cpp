#include "level_krylov.hpp"

namespace perpend::petsc {

LevelKrylov::LevelKrylov(Hierarchy& hierarchy, int level, const double* rhs, double* x)
    : hierarchy_(&hierarchy), level_(level), symmetric_(hierarchy.is_symmetric()) {
  const Numbering& numbering = hierarchy.matrix(level).numbering();
  MPI_Comm comm = numbering.comm();
  ok(VecCreateMPIWithArray(comm, 1, numbering.own(), numbering.total(), rhs, rhs_.receive()));
  ok(VecCreateMPIWithArray(comm, 1, numbering.own(), numbering.total(), x, x_.receive()));

  OwnedMat matrix;
  ok(MatCreateShell(comm, numbering.own(), numbering.own(), numbering.total(), numbering.total(), this,
                    matrix.receive()));
  set_product(matrix, [](Mat shell, Vec factor, Vec product) {
    return guarded([&] {
      LevelKrylov* self = nullptr;
      ok(MatShellGetContext(shell, static_cast<void*>(&self)));
      self->hierarchy_->multiply(self->level_, Read(factor).data(), Write(product).data());
    });
  });

  ok(KSPCreate(comm, ksp_.receive()));
  ok(KSPSetOptionsPrefix(ksp_, "snes_perpend_"));
  ok(KSPSetOperators(ksp_, matrix, matrix));
  // The flexible kind keeps the cycles' results, and so needs no last one.
  ok(KSPSetType(ksp_, symmetric_ ? KSPCG : KSPFGMRES));
  ok(KSPSetNormType(ksp_, KSP_NORM_UNPRECONDITIONED));
  PC pc = nullptr;
  ok(KSPGetPC(ksp_, &pc));
  ok(PCSetType(pc, PCSHELL));
  ok(PCShellSetContext(pc, this));
  ok(PCShellSetApply(pc, [](PC shell, Vec residual, Vec correction) {
    return guarded([&] {
      LevelKrylov* self = nullptr;
      ok(PCShellGetContext(shell, static_cast<void*>(&self)));
      self->hierarchy_->cycle(self->level_, Read(residual).data(), Write(correction).data());
    });
  }));
}

void LevelKrylov::solve(double reduction, int most_iterations, StepReport& report) {
  static_cast<void>(Write(rhs_));  // Its array was written to, so that a norm which PETSc remembers is wrong.
  const double first = norm_of(rhs_);
  if (!std::isnormal(first)) {
    ok(VecSet(x_, 0));
    report.reduction = first < 1 ? 0 : 1;
    return;
  }
  ok(KSPSetTolerances(ksp_, reduction, 0, PETSC_MAX_REAL, most_iterations));
  ok(KSPSolve(ksp_, rhs_, x_));
  PetscInt iterations = 0;
  double last = 0;
  ok(KSPGetIterationNumber(ksp_, &iterations));
  ok(KSPGetResidualNorm(ksp_, &last));
  report.iterations = static_cast<int>(iterations);
  report.reduction = last / first;
}

}  // namespace perpend::petsc
