#include "local_rows.hpp"

#include <functional>
#include <string_view>

#include "base/numbers.hpp"

namespace perpend::petsc {
namespace {

struct Blocks {
  Mat own = nullptr;
  Mat ghost = nullptr;
  const PetscInt* ghost_columns = nullptr;
  PetscInt ghost_count = 0;
};

Blocks blocks_of(Mat matrix) {
  PetscBool distributed = PETSC_FALSE;
  ok(PetscObjectBaseTypeCompare(as_object(matrix), MATMPIAIJ, &distributed));
  if (distributed == PETSC_FALSE) return {.own = matrix};
  Blocks blocks;
  ok(MatMPIAIJGetSeqAIJ(matrix, &blocks.own, &blocks.ghost, &blocks.ghost_columns));
  ok(MatGetLocalSize(blocks.ghost, nullptr, &blocks.ghost_count));
  return blocks;
}

template <class Entry>
std::uint64_t hash_of(const Entry* entries, PetscInt count) {
  return std::hash<std::string_view>()({reinterpret_cast<const char*>(entries), count * sizeof(Entry)});
}

}  // namespace

RowBlock::RowBlock(Mat block) : block_(block) {
  if (!block) return;
  PetscBool done = PETSC_FALSE;
  ok(MatGetRowIJ(block, 0, PETSC_FALSE, PETSC_FALSE, &rows_, &start_, &column_, &done));
  if (done == PETSC_FALSE) fail(PETSC_ERR_SUP, "the matrix does not give out its rows");
  ok(MatSeqAIJGetArrayRead(block, &value_));
}

RowBlock::~RowBlock() {
  if (!block_) return;
  PetscBool done = PETSC_FALSE;
  static_cast<void>(MatSeqAIJRestoreArrayRead(block_, &value_));
  static_cast<void>(MatRestoreRowIJ(block_, 0, PETSC_FALSE, PETSC_FALSE, &rows_, &start_, &column_, &done));
}

std::uint64_t RowBlock::pattern_hash() const {
  return rows_ == 0 ? 0 : scramble(hash_of(start_, rows_ + 1)) + hash_of(column_, start_[rows_]);
}

std::uint64_t RowBlock::value_hash() const { return rows_ == 0 ? 0 : hash_of(value_, start_[rows_]); }

LocalRows::LocalRows(Mat matrix) : own(blocks_of(matrix).own), ghost(blocks_of(matrix).ghost) {}

Fingerprint fingerprint_of(Mat matrix) {
  const Blocks blocks = blocks_of(matrix);
  const LocalRows rows(matrix);
  const std::uint64_t pattern = scramble(rows.own.pattern_hash()) + rows.ghost.pattern_hash();
  return {.pattern = scramble(pattern) + hash_of(blocks.ghost_columns, blocks.ghost_count),
          .values = scramble(rows.own.value_hash()) + rows.ghost.value_hash()};
}

Ghosts::Ghosts(Mat matrix) {
  const Blocks blocks = blocks_of(matrix);
  ok(VecCreateSeq(PETSC_COMM_SELF, blocks.ghost_count, values_.receive()));
  if (!blocks.ghost) return;
  Owned<IS, ISDestroy> columns;
  ok(ISCreateGeneral(PETSC_COMM_SELF, blocks.ghost_count, blocks.ghost_columns, PETSC_COPY_VALUES, columns.receive()));
  ok(VecScatterCreate(zeros_for(matrix), columns, values_, nullptr, scatter_.receive()));
}

void Ghosts::fetch(Vec from) const {
  if (scatter_ == nullptr) return;
  ok(VecScatterBegin(scatter_, from, values_, INSERT_VALUES, SCATTER_FORWARD));
  ok(VecScatterEnd(scatter_, from, values_, INSERT_VALUES, SCATTER_FORWARD));
}

void Ghosts::send_least(Vec into) const {
  if (scatter_ == nullptr) return;
  ok(VecScatterBegin(scatter_, values_, into, MIN_VALUES, SCATTER_REVERSE));
  ok(VecScatterEnd(scatter_, values_, into, MIN_VALUES, SCATTER_REVERSE));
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
