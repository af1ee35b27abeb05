#include "linear/multigrid/modes.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "linear/multigrid/level_assembly.hpp"

namespace perpend {
namespace {

/// A cube's graph is up to twice as long as its side.
constexpr double slender_length = 2.5;
/// What is left of a cancellation counts as zero below this share of the terms.
constexpr double negligible = 1e-7;
/// Gauss-Seidel is slow on the unknowns of a node if their functions make a smaller angle. Others stay sparse.
constexpr double largest_cosine = 0.7;

using ModeMatrix = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor, Modes::most, Modes::most>;
using ModeRow = std::array<double, Modes::most>;

/// The product of two short arrays, or zero if it is only rounding.
double significant_dot(const double* first, const double* second, int count) {
  double sum = 0;
  double terms = 0;
  for (int m = 0; m < count; ++m) {
    sum += first[m] * second[m];
    terms += std::abs(first[m] * second[m]);
  }
  return std::abs(sum) > 1e-12 * terms ? sum : 0;
}

/// A basis of the modes for one coarse node. Its first functions are 1 at one of the node's own unknowns and 0 at the
/// others. The rest vanish at the node: for elasticity they are the rotations about it.
class LocalBasis {
 public:
  explicit LocalBasis(const Modes& modes)
      : modes_(&modes),
        count_(modes.count()),
        basis_(ModeMatrix::Identity(count_, count_)),
        inverse_(ModeMatrix::Identity(count_, count_)) {}

  /// A step of Gauss-Jordan elimination on the columns. False if no mode is left that moves this unknown.
  bool pivot_on(int i) {
    ModeRow row = at(i);
    int pivot = size_;
    for (int c = size_; c < count_; ++c) {
      if (std::abs(row[c]) > 2 * std::abs(row[pivot])) pivot = c;
    }
    if (size_ == count_ || std::abs(row[pivot]) <= negligible * modes_->values.row(i).cwiseAbs().maxCoeff())
      return false;
    for (int c = 0; c < count_; ++c) {
      if (c != pivot && row[c] != 0) subtract(c, row[c] / row[pivot], pivot);
    }
    basis_.col(pivot) /= row[pivot];
    inverse_.row(pivot) *= row[pivot];
    keep(pivot);
    return true;
  }

  /// Adds the remaining functions, as far as they are independent on the nodes that this one serves.
  void complete(const Rows<float>& restriction, int node, const Array<int>& start) {
    const int first = size_;
    if (first == count_) return;
    ModeMatrix gram = ModeMatrix::Zero(count_, count_);
    for (int k = restriction.start[node]; k < restriction.start[node + 1]; ++k) {
      for (int i = start[restriction.column[k]]; i < start[restriction.column[k] + 1]; ++i) {
        const ModeRow row = at(i, first);
        for (int c = first; c < count_; ++c) {
          for (int d = first; d < count_; ++d) gram(c, d) += std::abs(restriction.value[k]) * row[c] * row[d];
        }
      }
    }
    std::array<bool, Modes::most> independent{};
    for (int c = first; c < count_; ++c) {
      const double before = gram(c, c);
      for (int d = first; d < c; ++d) {
        if (!independent[d] || std::abs(gram(c, d)) <= largest_cosine * std::sqrt(gram(c, c) * gram(d, d))) continue;
        const double factor = gram(c, d) / gram(d, d);
        subtract(c, factor, d);
        gram.col(c) -= factor * gram.col(d);
        gram.row(c) -= factor * gram.row(d);
      }
      independent[c] = gram(c, c) > 1e-12 * before;
    }
    for (int c = first; c < count_; ++c) {
      if (independent[c]) keep(c);
    }
  }

  [[nodiscard]] int size() const { return size_; }
  /// Function c as a combination of the modes.
  [[nodiscard]] auto function(int c) const { return basis_.col(c); }
  /// The share of function c in each mode.
  [[nodiscard]] auto amplitudes(int c) const { return inverse_.row(c); }

 private:
  [[nodiscard]] ModeRow at(int i, int first = 0) const {
    ModeRow row{};
    for (int c = first; c < count_; ++c) row[c] = significant_dot(&modes_->values(i, 0), &basis_(0, c), count_);
    return row;
  }
  void subtract(int target, double factor, int source) {
    basis_.col(target) -= factor * basis_.col(source);
    inverse_.row(source) += factor * inverse_.row(target);
  }
  void keep(int c) {
    basis_.col(size_).swap(basis_.col(c));
    inverse_.row(size_++).swap(inverse_.row(c));
  }

  const Modes* modes_;
  int count_;
  int size_ = 0;
  ModeMatrix basis_;
  ModeMatrix inverse_;
};

/// The unknowns of all coarse nodes. The last two arrays have a row for each, and a column for each mode.
struct CoarseSpace {
  Array<int> start{0};
  Array<int> fine_of;
  Array<double> functions;
  Array<double> modes;
};

CoarseSpace make_coarse_space(const Transfer& nodal, const Array<int>& start, const Modes& modes) {
  CoarseSpace space;
  for (int node = 0; node < std::ssize(nodal.fine_of); ++node) {
    LocalBasis basis(modes);
    for (int i = start[nodal.fine_of[node]]; i < start[nodal.fine_of[node] + 1]; ++i) {
      if (!basis.pivot_on(i)) continue;
      space.fine_of.push_back(modes.fine_of.empty() || modes.fine_of[i] >= 0 ? i : -1);
    }
    basis.complete(nodal.restriction, node, start);
    space.start.push_back(space.start.back() + basis.size());
    space.fine_of.resize(space.start.back(), -1);
    for (int c = 0; c < basis.size(); ++c) {
      for (int m = 0; m < modes.count(); ++m) {
        space.functions.push_back(basis.function(c)[m]);
        space.modes.push_back(basis.amplitudes(c)[m]);
      }
    }
  }
  return space;
}

/// The part of each mode, whose values at one unknown are given, that comes from a coarse node's rotations.
ModeRow arm_of(const CoarseSpace& space, int node, const double* values, int count) {
  ModeRow arm{};
  for (Index c = space.start[node]; c < space.start[node + 1]; ++c) {
    if (space.fine_of[c] >= 0) continue;
    const double value = significant_dot(values, &space.functions[c * count], count);
    for (int m = 0; m < count; ++m) arm[m] += value * space.modes[(c * count) + m];
  }
  return arm;
}

void write_mode_row(const Rows<float>& weights, int node, const CoarseSpace& space, const double* values, int count,
                    RowWriter<float>& writer) {
  const int begin = weights.start[node];
  const int end = weights.start[node + 1];
  ModeRow mean_arm{};
  double total = 0;
  for (int k = begin; k < end; ++k) total += weights.value[k];
  for (int k = begin; k < end; ++k) {
    const ModeRow arm = arm_of(space, weights.column[k], values, count);
    for (int m = 0; m < count; ++m) mean_arm[m] += weights.value[k] / total * arm[m];
  }
  const auto room = writer.room((end - begin) * count);
  int length = 0;
  for (int k = begin; k < end; ++k) {
    const int parent = weights.column[k];
    ModeRow row = arm_of(space, parent, values, count);
    for (int m = 0; m < count; ++m) row[m] = values[m] + ((mean_arm[m] - row[m]) / 2);
    for (Index c = space.start[parent]; c < space.start[parent + 1]; ++c) {
      const double entry = significant_dot(row.data(), &space.functions[c * count], count);
      room.column[length] = static_cast<int>(c);
      room.value[length] = static_cast<float>(weights.value[k] * entry);
      length += static_cast<int>(std::abs(entry) > 1e-12);
    }
  }
  writer.finish(length);
}

}  // namespace

LevelMatrix nodal_matrix(const LevelMatrix& matrix, const Modes& modes, const Team& team) {
  const Rows<double>& rows = matrix.rows;
  const auto length_of = [&](int i) { return modes.values.row(i).norm(); };
  return assemble_level_matrix(team, matrix.size(), std::size_t{2} * rows.entries(), matrix.order.reach(),
                               [&](int i, int /*worker*/, LevelRow& row) {
                                 row.reserve(rows.start[i + 1] - rows.start[i]);
                                 // The work done on the modes at this unknown is what holds it down.
                                 const double length = length_of(i);
                                 double work = matrix.diagonal[i] * length * length;
                                 double couplings = 0;
                                 for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
                                   const int j = rows.column[k];
                                   const double coupling = std::abs(rows.value[k]) * length * length_of(j);
                                   work += rows.value[k] * modes.values.row(i).dot(modes.values.row(j));
                                   couplings += coupling;
                                   if (coupling > 0) row.put(j, -coupling);
                                 }
                                 return couplings + std::max(work, 0.0);
                               });
}

bool is_slender(const LevelMatrix& nodal, int dimensions) {
  const Rows<double>& rows = nodal.rows;
  Array<int> distance(nodal.size(), -1);
  Array<int> reached;
  const auto search_from = [&](int root) {
    reached.assign(1, root);
    distance[root] = 0;
    for (std::size_t next = 0; next < reached.size(); ++next) {
      const int i = reached[next];
      for (int k = rows.start[i]; k < rows.start[i + 1]; ++k) {
        if (distance[rows.column[k]] >= 0) continue;
        distance[rows.column[k]] = distance[i] + 1;
        reached.push_back(rows.column[k]);
      }
    }
  };
  for (int root = 0; root < nodal.size(); ++root) {
    if (distance[root] >= 0) continue;
    search_from(root);
    for (const int i : reached) distance[i] = -1;
    search_from(reached.back());
    if (distance[reached.back()] > slender_length * std::pow(reached.size(), 1.0 / dimensions)) return true;
  }
  return false;
}

Transfer spread_over_modes(const Transfer& nodal, Array<int>& start, Modes& modes, const Team& team) {
  CoarseSpace space = make_coarse_space(nodal, start, modes);
  const Array<int> node_of = node_of_each(start);
  Transfer transfer;
  transfer.interpolation = assemble_rows<float>(
      team, start.back(), static_cast<std::size_t>(nodal.interpolation.entries()) * modes.count() * modes.count(),
      [&](int i, int /*worker*/, RowWriter<float>& writer) {
        write_mode_row(nodal.interpolation, node_of[i], space, &modes.values(i, 0), modes.count(), writer);
      });
  transfer.fine_of = space.fine_of;
  modes.values = decltype(modes.values)::Map(space.modes.data(), space.start.back(), modes.count());
  modes.fine_of = std::move(space.fine_of);
  start = std::move(space.start);
  return transfer;
}

}  // namespace perpend
