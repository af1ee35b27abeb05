// A fine unknown is the weighted mean of its strong neighbours, as its own equation says. A neighbour that is itself
// fine is replaced by the mean of the unknown in question and of the coarse neighbours that the two share. Only where
// they share next to none are its other coarse neighbours brought in, since those widen every coarser stencil.
#include "linear/multigrid/interpolation.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

namespace perpend {
namespace {

/// Weights below this share of the largest cost more in the coarse operator than they gain.
constexpr double least_share = 0.1;
/// A fine neighbour brings in its other coarse unknowns only if the shared ones carry less than this share of its
/// weight.
constexpr double enough_in_common = 0.1;
/// Weights this close count as tied and are kept together, so that a symmetric stencil stays symmetric.
constexpr double tie = 0.98;

double entry(RowsView<double> rows, Index i, Index j) {
  for (Index k = rows.start[i]; k < rows.start[i + 1]; ++k) {
    if (rows.column[k] == j) return rows.value[k];
  }
  return 0;
}

// Most unknowns have four coarse neighbours or fewer, which are matched with another's in registers.
using Floats = float __attribute__((vector_size(16)));
using Ints = int __attribute__((vector_size(16)));

template <class Lanes>
Lanes lanes_at(const void* from) {
  Lanes lanes;
  std::memcpy(&lanes, from, sizeof lanes);
  return lanes;
}

/// For each of four coarse unknowns, its entry among the four from k on, or zero.
Floats entries_at(Ints wanted, RowsView<float> rows, Index k) {
  const auto match = [&](Index m) {
    const float value = rows.value[m];
    return (wanted == rows.column[m]) & __builtin_bit_cast(Ints, (Floats{value, value, value, value}));
  };
  return __builtin_bit_cast(Floats, (match(k) | match(k + 1)) | (match(k + 2) | match(k + 3)));
}

/// Each fine unknown's strong couplings to coarse ones, as shares of its diagonal entry, and their sum. Rows are filled
/// up to a multiple of four with zeros in column -1.
Rows<float> direct_couplings(const LevelMatrix& matrix, const Couplings& couplings, const Splitting& splitting,
                             const Team& team, Array<double>& sums) {
  const auto write_row = [rows = matrix.rows.view(), inverse = matrix.inverse.data(),
                          threshold = couplings.threshold.data(), coarse_of = splitting.coarse_of.data(),
                          sum_of = sums.data()](int i, int /*worker*/, RowWriter<float>& writer) {
    rows.prefetch(i);
    sum_of[i] = 0;
    if (coarse_of[i] >= 0) return;
    const auto room = writer.room(rows.start[i + 1] - rows.start[i] + 4);
    const double limit = threshold[i];
    Index count = 0;
    for (Index k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) {
      room.column[count] = static_cast<int>(k);
      count += static_cast<int>(coarse_of[rows.column[k]] >= 0) & static_cast<int>(rows.value[k] <= limit);
    }
    double sum = 0;
    for (Index n = 0; n < count; ++n) {
      const double share = -inverse[i] * rows.value[room.column[n]];
      room.column[n] = coarse_of[rows.column[room.column[n]]];
      room.value[n] = static_cast<float>(share);
      sum += share;
    }
    std::fill_n(room.column + count, 4, -1);
    std::fill_n(room.value + count, 4, 0);
    sum_of[i] = sum;
    writer.finish(static_cast<int>((count + 3) / 4 * 4));
  };
  return assemble_rows<float>(team, matrix.size(), std::size_t{6} * matrix.size(), write_row);
}

/// The rank-th largest of values that are not negative, without a branch on them. `scratch` holds `rank` numbers.
float nth_largest(const float* values, Index count, Index rank, float* scratch) {
  std::fill_n(scratch, rank, 0);
  for (float value : std::span(values, count)) {
    for (float& larger : std::span(scratch, rank)) {
      const float before = larger;
      larger = before > value ? before : value;
      value = before < value ? before : value;
    }
  }
  return scratch[rank - 1];
}

/// One thread's workspace, of which only the first few entries are ever touched.
struct WeightsWorkspace {
  explicit WeightsWorkspace(int size) : parents(size + 4), weights(size + 4), shared(size + 4), neighbours(size) {}

  Array<int> parents;
  Array<float> weights;
  Array<float> shared;
  Array<int> neighbours;  ///< Places in the matrix.
};

struct Interpolator {
  RowsView<double> rows;
  RowsView<float> direct;
  const double* direct_sum;
  const double* inverse;
  const double* threshold;
  const double* carry;
  const int* coarse_of;
  int points;
  bool symmetric;
  WeightsWorkspace* workspaces;

  void operator()(int i, int worker, RowWriter<float>& writer) const {
    rows.prefetch(i);
    if (coarse_of[i] >= 0) {
      const auto room = writer.room(1);
      *room.column = coarse_of[i];
      *room.value = 1;
      writer.finish(1);
    } else if (direct_sum[i] > 0) {
      const auto [count, total] = find_weights(i, workspaces[worker]);
      write_truncated(count, total, workspaces[worker], writer);
    }
  }

  /// Lists the strong couplings to fine unknowns, and returns their number.
  Index list_neighbours(Index i, int* places) const {
    const double limit = threshold[i];
    Index count = 0;
    for (Index k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) {
      places[count] = static_cast<int>(k);
      count += static_cast<int>(coarse_of[rows.column[k]] < 0) & static_cast<int>(rows.value[k] <= limit);
    }
    return count;
  }

  /// Sets `shared` to row j's direct couplings to these parents, and returns their sum.
  double find_shared(Index j, const int* parents, Index count, float* shared) const {
    Floats sum{};
    Index n = 0;
    do {
      Floats entries{};
      for (Index m = direct.start[j], end = direct.start[j + 1]; m < end; m += 4)
        entries += entries_at(lanes_at<Ints>(parents + n), direct, m);
      std::memcpy(shared + n, &entries, sizeof entries);
      sum += entries;
    } while ((n += 4) < count);
    return (sum[0] + sum[2]) + (sum[1] + sum[3]);
  }

  /// Finds row i's parents and their weights, up to a factor. Returns their number, and what the weights must add up
  /// to.
  std::pair<Index, double> find_weights(Index i, WeightsWorkspace& workspace) const {
    int* parents = workspace.parents.data();
    float* weights = workspace.weights.data();
    float* shared = workspace.shared.data();
    int* neighbours = workspace.neighbours.data();
    Index count = direct.start[i + 1] - direct.start[i];
    for (Index n = 0; n < count; n += 4) {
      std::memcpy(parents + n, direct.column + direct.start[i] + n, sizeof(Ints));
      std::memcpy(weights + n, direct.value + direct.start[i] + n, sizeof(Floats));
    }
    double strong = direct_sum[i];
    double passed_on = direct_sum[i];
    double returned = 0;  // What the fine neighbours take from i itself.
    // The factor that spreads entry k over its unknown's couplings, of which those that count add up to `total`.
    const auto spread = [&](Index k, double total) {
      const Index j = rows.column[k];
      const double back = inverse[j] * (symmetric ? -rows.value[k] : std::max(0.0, -entry(rows, j, i)));
      const double factor = -inverse[i] * rows.value[k] * carry[j] / (total + back);
      returned += factor * back;
      passed_on += factor * total;
      return static_cast<float>(factor);
    };
    Index distant = 0;
    for (Index listed = list_neighbours(i, neighbours), place = 0; place < listed; ++place) {
      const int k = neighbours[place];
      strong -= inverse[i] * rows.value[k];
      const double common = find_shared(rows.column[k], parents, count, shared);
      if (common > enough_in_common * direct_sum[rows.column[k]]) {
        const float factor = spread(k, common);
        Index n = 0;
        do {
          const Floats sum = lanes_at<Floats>(weights + n) + (factor * lanes_at<Floats>(shared + n));
          std::memcpy(weights + n, &sum, sizeof sum);
        } while ((n += 4) < count);
      } else if (direct_sum[rows.column[k]] > 0) {
        neighbours[distant++] = k;
      }
    }
    count -= static_cast<int>(parents[count - 1] < 0) + static_cast<int>(parents[count - 2] < 0) +
             static_cast<int>(parents[count - 3] < 0);
    for (const int k : std::span(neighbours, distant)) {
      const Index j = rows.column[k];
      const float factor = spread(k, direct_sum[j]);
      for (Index m = direct.start[j]; m < direct.start[j + 1] && direct.column[m] >= 0; ++m) {
        const Index n = std::find(parents, parents + count, direct.column[m]) - parents;
        if (n == count) weights[count++] = 0;
        parents[n] = direct.column[m];
        weights[n] += factor * direct.value[m];
      }
    }
    return {count, passed_on / ((strong / carry[i]) - returned)};
  }

  /// Keeps the largest weights, scaled to the total in double precision so that constants are reproduced.
  void write_truncated(Index count, double total, WeightsWorkspace& workspace, RowWriter<float>& writer) const {
    int* parents = workspace.parents.data();
    float* weights = workspace.weights.data();
    double sum = 0;
    float largest = 0;
    float least = weights[0];
    for (const float weight : std::span(weights, count)) {
      sum += weight;
      largest = std::max(largest, weight);
      least = std::min(least, weight);
    }
    if (double cut = least_share * largest; least < cut || count > points) {
      if (count > points) cut = std::max(cut, tie * nth_largest(weights, count, points, workspace.shared.data()));
      for (Index n = 0, before = std::exchange(count, 0); n < before; ++n) {
        parents[count] = parents[n];
        weights[count] = weights[n];
        count += static_cast<Index>(weights[n] >= cut);
      }
      count = std::min(count, Index{2} * points);
      sum = std::accumulate(weights, weights + count, 0.0);
    }
    const auto room = writer.room(static_cast<int>(count));
    const double scale = total / sum;
    for (Index n = 0; n < count; ++n) {
      room.column[n] = parents[n];
      room.value[n] = static_cast<float>(scale * weights[n]);
    }
    writer.finish(static_cast<int>(count));
  }
};

}  // namespace

Rows<float> make_interpolation(const LevelMatrix& matrix, const Couplings& couplings, const Splitting& splitting,
                               int points, bool symmetric, const Team& team) {
  Array<double> direct_sum(matrix.size());
  const Rows<float> direct = direct_couplings(matrix, couplings, splitting, team, direct_sum);
  std::vector<WeightsWorkspace> workspaces;
  workspaces.reserve(team.threads());
  while (std::ssize(workspaces) < team.threads()) workspaces.emplace_back(matrix.size());
  return assemble_rows<float>(team, matrix.size(), static_cast<std::size_t>(points + 1) * matrix.size(),
                              Interpolator{matrix.rows.view(), direct.view(), direct_sum.data(), matrix.inverse.data(),
                                           couplings.threshold.data(), couplings.carry.data(),
                                           splitting.coarse_of.data(), points, symmetric, workspaces.data()});
}

}  // namespace perpend
