// A fine unknown is the weighted mean of its strong neighbours, as its own equation says. A neighbour that is itself
// fine is replaced by the mean of the unknown in question and of the coarse neighbours that the two share. Only where
// they share next to none are its other coarse neighbours brought in, since those widen every coarser stencil.
#include "linear/multigrid/interpolation.hpp"

#include <algorithm>
#include <functional>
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

double entry(const Rows<double>& rows, int i, int j) {
  for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
    if (rows.column[k] == j) return rows.value[k];
  }
  return 0;
}

class Interpolator {
 public:
  Interpolator(const LevelMatrix& matrix, const Couplings& couplings, const Splitting& splitting, int points,
               bool symmetric, const Team& team)
      : matrix_(&matrix),
        couplings_(&couplings),
        splitting_(&splitting),
        points_(points),
        symmetric_(symmetric),
        direct_sum_(matrix.size()),
        workers_(team.threads()) {
    direct_ = assemble_rows<double>(team, matrix.size(), std::size_t{4} * matrix.size(),
                                    [&](int i, int /*worker*/, RowWriter<double>& writer) { write_direct(i, writer); });
    for (Worker& worker : workers_) {
      worker.sum = RowAccumulator(static_cast<int>(splitting.fine_of.size()));
      worker.serves.assign(splitting.fine_of.size(), -1);
    }
  }

  void write_row(int i, int worker, RowWriter<float>& writer) {
    if (splitting_->coarse_of[i] >= 0) {
      const auto room = writer.room(1);
      *room.column = splitting_->coarse_of[i];
      *room.value = 1;
      writer.finish(1);
    } else if (direct_sum_[i] > 0) {
      const double divisor = gather(i, workers_[worker]);
      write_truncated(divisor, workers_[worker], writer);
    }
  }

 private:
  struct Worker {
    RowAccumulator sum;
    Array<int> serves;  ///< For each coarse unknown, the last row that it served directly.
    std::vector<float> sorted;
  };

  /// The magnitudes of a fine unknown's strong couplings to coarse ones.
  void write_direct(int i, RowWriter<double>& writer) {
    const Rows<double>& rows = matrix_->rows;
    direct_sum_[i] = 0;
    if (splitting_->coarse_of[i] >= 0) return;
    const auto room = writer.room(rows.start[i + 1] - rows.start[i]);
    int count = 0;
    double sum = 0;
    for (int k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) {
      const int coarse = splitting_->coarse_of[rows.column[k]];
      const int kept = static_cast<int>(coarse >= 0) & static_cast<int>(couplings_->is_strong(i, rows.value[k]));
      room.column[count] = coarse;
      room.value[count] = -rows.value[k];
      sum -= kept * rows.value[k];
      count += kept;
    }
    direct_sum_[i] = sum;
    writer.finish(count);
  }

  /// Adds up row i's weights, and returns what they must be divided by.
  double gather(int i, Worker& worker) const {
    const Rows<double>& rows = matrix_->rows;
    worker.sum.add(1, direct_, direct_.start[i], direct_.start[i + 1]);
    for (int k = direct_.start[i]; k < direct_.start[i + 1]; ++k) worker.serves[direct_.column[k]] = i;
    double strong = direct_sum_[i];
    double returned = 0;  // What the fine neighbours take from i itself.
    for (int k = rows.start[i], end = rows.start[i + 1]; k < end; ++k) {
      const int j = rows.column[k];
      if (splitting_->coarse_of[j] >= 0 || !couplings_->is_strong(i, rows.value[k])) continue;
      strong -= rows.value[k];
      const double weight = -rows.value[k] * couplings_->carry[j];
      const int first = direct_.start[j];
      const int last = direct_.start[j + 1];
      double common = 0;
      for (int m = first; m < last; ++m)
        common += static_cast<int>(worker.serves[direct_.column[m]] == i) * direct_.value[m];
      if (first == last) continue;
      const bool shared_suffice = common > enough_in_common * direct_sum_[j];
      const double back = std::max(0.0, symmetric_ ? -rows.value[k] : -entry(rows, j, i));
      const double factor = weight / ((shared_suffice ? common : direct_sum_[j]) + back);
      returned += factor * back;
      if (!shared_suffice) {
        worker.sum.add(factor, direct_, first, last);
        continue;
      }
      for (int m = first; m < last; ++m) {
        const int coarse = direct_.column[m];
        worker.sum.add_to_listed(coarse, static_cast<int>(worker.serves[coarse] == i) * factor * direct_.value[m]);
      }
    }
    return (strong / couplings_->carry[i]) - returned;
  }

  /// Keeps the largest weights, scaled up to the sum of all.
  void write_truncated(double divisor, Worker& worker, RowWriter<float>& writer) const {
    const auto room = writer.room(worker.sum.count());
    int count = 0;
    double total = 0;
    float largest = 0;
    worker.sum.drain([&, scale = 1 / divisor](int coarse, double weight) {
      room.column[count] = coarse;
      room.value[count] = static_cast<float>(weight * scale);
      largest = std::max(largest, room.value[count++]);
      total += weight * scale;
    });
    double cut = least_share * largest;
    if (count > points_) {
      worker.sorted.assign(room.value, room.value + count);
      std::ranges::nth_element(worker.sorted, worker.sorted.begin() + points_ - 1, std::greater());
      cut = std::max(cut, tie * worker.sorted[points_ - 1]);
    }
    int kept = 0;
    double kept_total = 0;
    for (int k = 0; k < count && kept < 2 * points_; ++k) {
      if (room.value[k] < cut) continue;
      room.column[kept] = room.column[k];
      room.value[kept++] = room.value[k];
      kept_total += room.value[k];
    }
    if (kept < count) {
      for (int k = 0; k < kept; ++k) room.value[k] = static_cast<float>(room.value[k] * (total / kept_total));
    }
    writer.finish(kept);
  }

  const LevelMatrix* matrix_;
  const Couplings* couplings_;
  const Splitting* splitting_;
  int points_;
  bool symmetric_;
  Rows<double> direct_;
  Array<double> direct_sum_;
  std::vector<Worker> workers_;
};

}  // namespace

Rows<float> make_interpolation(const LevelMatrix& matrix, const Couplings& couplings, const Splitting& splitting,
                               int points, bool symmetric, const Team& team) {
  Interpolator interpolator(matrix, couplings, splitting, points, symmetric, team);
  return assemble_rows<float>(
      team, matrix.size(), static_cast<std::size_t>(points + 1) * matrix.size(),
      [&](int i, int worker, RowWriter<float>& writer) { interpolator.write_row(i, worker, writer); });
}

}  // namespace perpend
