#include "pc_coarsening.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "local_rows.hpp"

namespace perpend::petsc {
namespace {

/// PETSc's own defaults for hypre give dense coarse operators in three dimensions. They can be changed only as options,
/// so the PC reads ours from a private database first, and the user's afterwards.
void configure(PC pc, const std::string& prefix) {
  Owned<PetscOptions, PetscOptionsDestroy> defaults;
  ok(PetscOptionsCreate(defaults.receive()));
  ok(PetscOptionsInsertString(defaults,
                              "-pc_hypre_boomeramg_coarsen_type HMIS -pc_hypre_boomeramg_interp_type ext+i "
                              "-pc_hypre_boomeramg_P_max 4 -pc_gamg_coarse_eq_limit 10"));
  ok(PetscObjectSetOptions(as_object(pc), defaults));
  ok(PCSetFromOptions(pc));
  ok(PetscObjectSetOptions(as_object(pc), nullptr));
  ok(PCSetOptionsPrefix(pc, prefix.c_str()));
  ok(PCSetFromOptions(pc));
}

std::vector<OwnedMat> interpolations_of(Mat matrix, const std::string& type, const std::string& prefix) {
  Owned<PC, PCDestroy> pc;
  ok(PCCreate(comm_of(matrix), pc.receive()));
  ok(PCSetOperators(pc, matrix, matrix));
  ok(PCSetType(pc, type.c_str()));
  configure(pc, prefix);
  ok(PCSetUp(pc));
  PetscInt levels = 0;
  Mat* coarsest_first = nullptr;
  ok(PCGetInterpolations(pc, &levels, &coarsest_first));
  std::vector<OwnedMat> finest_first;
  for (PetscInt k = levels - 2; k >= 0; --k) *finest_first.emplace_back().receive() = coarsest_first[k];
  ok(PetscFree(coarsest_first));
  return finest_first;
}

/// Up to the first empty level.
std::vector<Interpolation> read_interpolations(MPI_Comm comm, const std::vector<OwnedMat>& matrices) {
  std::vector<Interpolation> interpolations;
  for (const OwnedMat& matrix : matrices) {
    const LocalRows given(matrix);
    Numbering coarse = given.column_numbering(comm);
    if (coarse.total() == 0) break;
    const auto write_row = [&](int i, int /*worker*/, RowWriter<float>& writer) {
      const auto room = writer.room(static_cast<int>(given.length(i)));
      int length = 0;
      given.for_row(i, [&](int c, double weight) {
        room.column[length] = c;
        room.value[length] = static_cast<float>(weight);
        length += static_cast<int>(weight != 0);
      });
      writer.finish(length);
    };
    interpolations.push_back(
        {std::move(coarse), assemble_rows<float>(Team(), given.size(), std::size_t{4} * given.size(), write_row)});
  }
  return interpolations;
}

/// Aggregation normalizes its columns. Rescaled to peak at 1, coarse unknowns have anchors, and the units of fine ones.
void rescale_to_peak_at_one(std::vector<Interpolation>& interpolations) {
  Array<double> fine_peaks;
  for (Interpolation& interpolation : interpolations) {
    Rows<float>& rows = interpolation.rows;
    Array<double> peaks(interpolation.coarse.extent(), 0);
    Array<double> troughs = peaks;
    for (int i = 0; i < rows.size(); ++i) {
      for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
        if (!fine_peaks.empty()) rows.value[k] = static_cast<float>(rows.value[k] * fine_peaks[i]);
        peaks[rows.column[k]] = std::max<double>(peaks[rows.column[k]], rows.value[k]);
        troughs[rows.column[k]] = std::min<double>(troughs[rows.column[k]], rows.value[k]);
      }
    }
    const Halo halo(interpolation.coarse);
    halo.combine(peaks, MPI_MAX);
    halo.combine(troughs, MPI_MIN);
    for (int c = 0; c < interpolation.coarse.own(); ++c) {
      if (-troughs[c] > peaks[c]) peaks[c] = troughs[c];
      if (peaks[c] == 0) peaks[c] = 1;
    }
    halo.fetch(peaks);
    for (int k = 0; k < rows.entries(); ++k) rows.value[k] = static_cast<float>(rows.value[k] / peaks[rows.column[k]]);
    fine_peaks = std::move(peaks);
  }
}

/// A copy with the uncoupled unknowns cut loose, or the coarsening would interpolate their neighbours from them.
OwnedMat without_uncoupled(Mat aij, const Flags& uncoupled) {
  const OwnedVec kept = zeros_for(aij);
  const OwnedVec diagonal = zeros_for(aij);
  {
    const Write entry(kept);
    for (PetscInt i = 0; i < entry.size(); ++i) entry[i] = 1 - uncoupled[i];
  }
  OwnedMat copy;
  ok(MatGetDiagonal(aij, diagonal));
  ok(MatDuplicate(aij, MAT_COPY_VALUES, copy.receive()));
  ok(MatDiagonalScale(copy, kept, kept));
  ok(MatDiagonalSet(copy, diagonal, INSERT_VALUES));
  return copy;
}

}  // namespace

std::vector<Interpolation> interpolations_from_pc(Mat aij, const Flags& uncoupled, const NearNullSpace& space,
                                                  const std::string& type, const std::string& prefix) {
  if (!on_any_rank(aij, count_flags(uncoupled) < std::ssize(uncoupled))) return {};
  const OwnedMat matrix = without_uncoupled(aij, uncoupled);
  if (type == PCHYPRE) return read_interpolations(comm_of(aij), interpolations_of(matrix, type, prefix));
  const std::vector<Vec> modes(space.modes.begin(), space.modes.end());
  Owned<MatNullSpace, MatNullSpaceDestroy> ordered;
  ok(MatNullSpaceCreate(comm_of(aij), PETSC_FALSE, static_cast<PetscInt>(modes.size()), modes.data(),
                        ordered.receive()));
  ok(MatSetNearNullSpace(matrix, ordered));
  std::vector<Interpolation> interpolations =
      read_interpolations(comm_of(aij), interpolations_of(matrix, type, prefix));
  rescale_to_peak_at_one(interpolations);
  // An aggregate's unknowns are the modes on it, each made orthogonal to those before.
  for (Interpolation& interpolation : interpolations) {
    interpolation.block = static_cast<int>(modes.size());
    interpolation.bounded = space.translations;
  }
  return interpolations;
}

}  // namespace perpend::petsc
