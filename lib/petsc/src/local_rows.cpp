#include "local_rows.hpp"

namespace perpend::petsc {

LocalRows::Block::Block(Mat block) : matrix(block) {
  if (!block) return;
  PetscBool done = PETSC_FALSE;
  ok(MatGetRowIJ(block, 0, PETSC_FALSE, PETSC_FALSE, &rows, &start, &column, &done));
  if (done == PETSC_FALSE) fail(PETSC_ERR_SUP, "the matrix does not give out its rows");
  ok(MatSeqAIJGetArrayRead(block, &value));
}

LocalRows::Block::~Block() {
  if (!matrix) return;
  PetscBool done = PETSC_FALSE;
  static_cast<void>(MatSeqAIJRestoreArrayRead(matrix, &value));
  static_cast<void>(MatRestoreRowIJ(matrix, 0, PETSC_FALSE, PETSC_FALSE, &rows, &start, &column, &done));
}

LocalRows::Blocks LocalRows::blocks_of(Mat matrix) {
  PetscBool distributed = PETSC_FALSE;
  ok(PetscObjectBaseTypeCompare(as_object(matrix), MATMPIAIJ, &distributed));
  if (distributed == PETSC_FALSE) return {.own = matrix};
  Blocks blocks;
  const PetscInt* ghosts = nullptr;
  PetscInt count = 0;
  ok(MatMPIAIJGetSeqAIJ(matrix, &blocks.own, &blocks.foreign, &ghosts));
  ok(MatGetLocalSize(blocks.foreign, nullptr, &count));
  blocks.ghosts = {ghosts, static_cast<std::size_t>(count)};
  return blocks;
}

LocalRows::LocalRows(Mat matrix, const Blocks& blocks)
    : own_(blocks.own), foreign_(blocks.foreign), ghosts_(blocks.ghosts) {
  ok(MatGetLocalSize(matrix, nullptr, &own_columns_));
}

Numbering LocalRows::column_numbering(MPI_Comm comm) const {
  Numbering numbering(comm, own_columns_);
  for (const PetscInt ghost : ghosts_) numbering.local(ghost);
  return numbering;
}

OwnedMat as_aij(Mat matrix) {
  PetscBool is_aij = PETSC_FALSE;
  PetscBool has_rows = PETSC_FALSE;
  PetscBool has_parts = PETSC_FALSE;
  ok(PetscObjectTypeCompareAny(as_object(matrix), &is_aij, MATSEQAIJ, MATMPIAIJ, ""));
  ok(PetscObjectTypeCompareAny(as_object(matrix), &has_parts, MATNEST, MATIS, ""));
  ok(MatHasOperation(matrix, MATOP_GET_ROW, &has_rows));
  OwnedMat aij;
  if (is_aij == PETSC_TRUE) {
    ok(PetscObjectReference(as_object(matrix)));
    *aij.receive() = matrix;
  } else if (has_rows == PETSC_TRUE || has_parts == PETSC_TRUE) {
    ok(MatConvert(matrix, MATAIJ, MAT_INITIAL_MATRIX, aij.receive()));
  }
  return aij;
}

}  // namespace perpend::petsc
