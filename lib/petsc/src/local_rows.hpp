// Reads a rank's rows of an AIJ matrix. PETSc stores one block for the columns that the rank owns, and one for the
// ghosts.
#pragma once

#include <span>

#include "halo.hpp"

namespace perpend::petsc {

/// Valid until the matrix changes.
class LocalRows {
 public:
  explicit LocalRows(Mat matrix) : LocalRows(matrix, blocks_of(matrix)) {}

  [[nodiscard]] int size() const { return static_cast<int>(own_.rows); }
  [[nodiscard]] std::size_t length(int i) const { return own_.length(i) + foreign_.length(i); }
  /// The ghosts' global numbers.
  [[nodiscard]] std::span<const PetscInt> ghosts() const { return ghosts_; }
  /// Collective. The communicator is given, since that of a matrix from hypre ends with the matrix.
  [[nodiscard]] Numbering column_numbering(MPI_Comm comm) const;

  /// Calls visit(column, value), with the columns as that numbering has them.
  template <class Visit>
  void for_row(int i, Visit visit) const {
    own_.for_row(i, 0, visit);
    foreign_.for_row(i, own_columns_, visit);
  }

 private:
  struct Blocks {
    Mat own = nullptr;
    Mat foreign = nullptr;
    std::span<const PetscInt> ghosts{};
  };

  struct Block {
    /// A null matrix has only empty rows.
    explicit Block(Mat block);
    Block(const Block&) = delete;
    Block& operator=(const Block&) = delete;
    ~Block();

    [[nodiscard]] std::size_t length(int i) const { return matrix ? start[i + 1] - start[i] : 0; }
    template <class Visit>
    void for_row(int i, PetscInt offset, Visit& visit) const {
      if (!matrix) return;
      for (PetscInt k = start[i], end = start[i + 1]; k < end; ++k)
        visit(static_cast<int>(offset + column[k]), value[k]);
    }

    Mat matrix;
    PetscInt rows = 0;
    const PetscInt* start = nullptr;
    const PetscInt* column = nullptr;
    const double* value = nullptr;
  };

  static Blocks blocks_of(Mat matrix);
  LocalRows(Mat matrix, const Blocks& blocks);

  Block own_;
  Block foreign_;
  std::span<const PetscInt> ghosts_;
  PetscInt own_columns_ = 0;
};

/// The matrix itself if it is AIJ, else a copy in that format; or null if it has no entries to read.
OwnedMat as_aij(Mat matrix);

}  // namespace perpend::petsc
