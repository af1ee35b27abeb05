#include "classical.hpp"

#include <algorithm>
#include <functional>
#include <perpend/parameters.hpp>
#include <utility>

#include "base/numbers.hpp"
#include "linear/multigrid/interpolation.hpp"
#include "linear/multigrid/row_sum.hpp"

namespace perpend::petsc {
namespace {

constexpr int points = MultilevelParameters().interpolation_points;
/// Any conflict that is left then only costs a coarse unknown.
constexpr int most_rounds = 8;

/// Has the rows of a rank's own unknowns and of their ghosts, and empty ones for the further ghosts that those bring.
/// Interpolation on it is thus what one process would find.
struct Overlap {
  LevelMatrix matrix;
  Halo halo;
};

Overlap make_overlap(const RankMatrix& given, const Flags* uncoupled) {
  const Rows<double>& rows = given.rows;
  LevelMatrix matrix;
  matrix.rows = assemble_rows<double>(
      Team(), given.size(), rows.entries() + (rows.entries() / 4),
      [&](int i, int /*worker*/, RowWriter<double>& writer) {
        const auto room = writer.room(rows.start[i + 1] - rows.start[i]);
        int length = 0;
        for (int k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) {
          room.column[length] = rows.column[k];
          room.value[length] = rows.value[k];
          length += static_cast<int>(rows.value[k] != 0 && (!uncoupled || (*uncoupled)[rows.column[k]] == 0));
        }
        writer.finish(length);
      });
  Numbering numbering = given.numbering();
  append_ghost_rows(given.halo, matrix.rows, numbering);
  const int extent = numbering.extent();
  matrix.rows.start.resize(extent + 1, matrix.rows.entries());
  matrix.diagonal.assign(extent, 0);
  std::ranges::copy(given.diagonal, matrix.diagonal.begin());
  given.halo.fetch(matrix.diagonal);
  matrix.inverse.resize(extent);
  std::ranges::transform(matrix.diagonal, matrix.inverse.begin(), inverse_or_zero);
  return {std::move(matrix), Halo(std::move(numbering))};
}

/// Whether row i depends strongly on an unknown that passes the test.
template <class Test>
bool depends_on_any(const LevelMatrix& matrix, const Couplings& couplings, int i, Test test) {
  const Rows<double>& rows = matrix.rows;
  for (int k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) {
    if (rows.value[k] <= couplings.threshold[i] && test(rows.column[k])) return true;
  }
  return false;
}

/// Each rank splits its own unknowns as if it were alone. Where two coarse ones then meet across a border, that of the
/// junior rank becomes fine, and those that are left with no coarse neighbour become coarse. Seniority is random, so
/// that few rounds are needed even with one unknown a rank.
Flags choose_coarse(const Overlap& overlap, const Couplings& couplings, const Array<int>& border) {
  const LevelMatrix& matrix = overlap.matrix;
  const Numbering& numbering = overlap.halo.numbering();
  const int own = numbering.own();
  Flags coarse(numbering.extent(), 0);
  if (own > 0) {
    Couplings alone{.threshold = couplings.threshold, .carry = {}};
    std::fill(alone.threshold.begin() + own, alone.threshold.end(), -infinity);
    for (const int i : split(matrix, alone).fine_of) coarse[i] = 1;
  }
  const auto is_coarse = [&](int j) { return coarse[j] != 0; };
  const auto is_senior = [&, seniority = scramble(numbering.rank())](int j) {
    return j >= own && is_coarse(j) && scramble(numbering.home(j).rank) > seniority;
  };
  for (int round = 0; round < most_rounds; ++round) {
    overlap.halo.fetch(coarse);
    bool yields = false;
    for (const int i : border) {
      if (!is_coarse(i) || !depends_on_any(matrix, couplings, i, is_senior)) continue;
      coarse[i] = 0;
      yields = true;
    }
    if (!on_any_rank(numbering.comm(), yields)) break;
    overlap.halo.fetch(coarse);
    for (int i = 0; i < own; ++i) {
      if (!is_coarse(i) && couplings.threshold[i] > -infinity && !depends_on_any(matrix, couplings, i, is_coarse))
        coarse[i] = 1;
    }
  }
  return coarse;
}

}  // namespace

std::optional<Interpolation> classical_interpolation(const RankMatrix& matrix, const Flags* uncoupled, double strength,
                                                     bool symmetric) {
  const Overlap overlap = make_overlap(matrix, uncoupled);
  const int own = matrix.size();
  const int extent = overlap.matrix.size();
  const Couplings couplings = find_couplings(overlap.matrix, strength, Team());
  const Flags is_coarse = choose_coarse(overlap, couplings, matrix.border);
  Numbering coarse(matrix.numbering().comm(), std::count(is_coarse.begin(), is_coarse.begin() + own, 1));
  const auto share = static_cast<double>(coarse.total()) / static_cast<double>(matrix.numbering().total());
  if (share == 0 || share > least_shrinkage) return std::nullopt;

  Array<PetscInt> global(extent);
  for (int i = 0, count = 0; i < own; ++i) global[i] = is_coarse[i] != 0 ? coarse.global(count++) : -1;
  overlap.halo.fetch(global);
  Numbering candidates = coarse;
  Splitting splitting{.coarse_of = Array<int>(extent), .fine_of = {}};
  for (int i = 0; i < extent; ++i) {
    splitting.coarse_of[i] = global[i] < 0 ? -1 : candidates.local(global[i]);
    if (global[i] >= 0) splitting.fine_of.push_back(i);
  }
  Rows<float> rows = make_interpolation(overlap.matrix, couplings, splitting, points, symmetric, Team());
  rows.start.resize(own + 1);
  rows.pad();
  // Only the candidates that serve this rank's own rows need be ghosts.
  for (int k = 0; k < rows.entries(); ++k) rows.column[k] = coarse.local(candidates.global(rows.column[k]));
  return Interpolation{std::move(coarse), std::move(rows)};
}

Interpolation skip_level(const Rows<float>& first, const Halo& between, Interpolation second) {
  append_ghost_rows(between, second.rows, second.coarse);
  RowAccumulator sums(second.coarse.extent());
  std::vector<std::pair<double, int>> weights;
  const auto write_row = [&](int i, int /*worker*/, RowWriter<float>& writer) {
    RowSum sum = sums.start();
    for (int k = first.start[i]; k < first.start[i + 1]; ++k)
      sum.add(first.value[k], second.rows.view(), first.column[k]);
    weights.clear();
    sum.drain([&](int c, double weight) { weights.emplace_back(weight, c); });
    std::ranges::sort(weights, std::greater());
    const int kept = std::min(static_cast<int>(weights.size()), points);
    double total = 0;
    double kept_total = 0;
    for (int k = 0; k < std::ssize(weights); ++k) {
      total += weights[k].first;
      kept_total += k < kept ? weights[k].first : 0;
    }
    const auto room = writer.room(kept);
    for (int k = 0; k < kept; ++k) {
      room.column[k] = weights[k].second;
      room.value[k] = static_cast<float>(weights[k].first * total / kept_total);
    }
    writer.finish(kept_total > 0 ? kept : 0);
  };
  Rows<float> product = assemble_rows<float>(Team(), first.size(), std::size_t{points} * first.size(), write_row);
  return {std::move(second.coarse), std::move(product)};
}

}  // namespace perpend::petsc
