#include "verdict/linear/floor.hpp"

#include <cmath>

#include "linear/entries.hpp"
#include "verdict/linear/groups.hpp"

namespace perpend {
namespace {

/// In equilibrated units an entry below this ties nothing together.
constexpr double least_coupling = 1e-4;
/// Unknowns count as at most this many times their loads, so that a point cannot raise its floor by running off.
constexpr double most_amplification = 1e4;
/// Neighbours whose units differ by more than this are of different kinds.
constexpr double widest_like_units = 1e3;

double largest_free_unknown(const PointRows& rows) {
  double largest = 0;
  for_each_flag(rows.is_free, 0, static_cast<int>(rows.x.size()),
                [&](int j) { largest = std::max(largest, std::abs(rows.x[j])); });
  return largest;
}

/// Sizes and loads are in the equilibrated units.
class Floors {
 public:
  explicit Floors(const PointRows& rows)
      : rows_(rows), scaling_(rows.structure.component_units()), is_constraint_(rows.size()) {
    flag_where(is_constraint_, [&](Index i) { return rows.matrix().coeff(i, rows.structure.owner(i)) == 0; });
  }

  Vector find() {
    const bool has_unlike_units = list_ties();
    const RowGroups groups = group([](int /*i*/, int /*j*/) { return true; });
    const Vector loads = group_loads(groups);
    const Vector sizes = has_unlike_units ? sizes_across_units() : sizes_within(groups);
    const double largest = largest_free_unknown(rows_);
    Vector floors = make_vector(rows_.size(), 0);
    for (Index j = 0; j < sizes.size(); ++j) {
      if (groups.of_unknown[j] < 0) continue;
      const double size =
          std::min(scaling_.units[j] * std::min(sizes[j], most_amplification * loads[groups.of_unknown[j]]), largest);
      const bool is_free = rows_.is_free[j] != 0;
      for (SparseMatrix::InnerIterator entry(rows_.matrix(), j); entry; ++entry) {
        if (is_free || is_constraint_[entry.row()] != 0)
          floors[entry.row()] += rounding_share * std::abs(entry.value()) * size;
      }
    }
    return floors;
  }

 private:
  /// Lists the rows that each unknown ties, within its diagonal block. A constraint has no unknown of its own to meet
  /// it, so it shares the rounding of all that it holds, even on bounds. True if any neighbours have unlike units.
  bool list_ties() {
    const Array<int>& components = rows_.structure.components();
    first_tie_.assign(rows_.x.size() + 1, 0);
    tied_.resize(rows_.matrix().nonZeros() + 1);
    bool has_unlike_units = false;
    int count = 0;
    for (int j = 0; j < rows_.x.size(); ++j) {
      const double unit = scaling_.units[j];
      const int is_free = rows_.is_free[j];
      for (SparseMatrix::InnerIterator entry(rows_.matrix(), j); entry; ++entry) {
        const int i = entry.index();
        if (!components.empty() && components[rows_.structure.owner(i)] != components[j]) continue;
        has_unlike_units = has_unlike_units || !has_like_units(i, j);
        tied_[count] = i;
        count += (is_constraint_[i] | (is_free & rows_.is_tight[i])) &
                 static_cast<int>(std::abs(scaling_.rows[i] * entry.value() * unit) >= least_coupling);
      }
      first_tie_[j + 1] = count;
    }
    return has_unlike_units;
  }

  [[nodiscard]] std::span<const int> tied_by(int j) const {
    return {tied_.data() + first_tie_[j], tied_.data() + first_tie_[j + 1]};
  }

  /// By the ties that pass counts(i, j).
  template <class Counts>
  [[nodiscard]] RowGroups group(Counts counts) const {
    Partition partition(rows_.size());
    Array<int> of_unknown(rows_.x.size());
    for (int j = 0; j < rows_.x.size(); ++j) {
      int root = -1;
      for (const int i : tied_by(j)) {
        if (!counts(i, j)) continue;
        if (const int other = partition.find(i); other != root) root = root < 0 ? other : partition.join(root, other);
      }
      of_unknown[j] = root;
    }
    return number_groups(partition, rows_.size(), std::move(of_unknown));
  }

  [[nodiscard]] bool has_like_units(int i, int j) const {
    const double own = scaling_.units[rows_.structure.owner(i)];
    const double other = scaling_.units[j];
    return is_constraint_[i] != 0 || std::max(own, other) <= widest_like_units * std::min(own, other);
  }

  [[nodiscard]] Vector group_loads(const RowGroups& groups) const {
    Vector loads = make_vector(groups.count, 0);
    const auto add_load = [&](Index i, double load) {
      double& largest = loads[groups.of_row[i]];
      if (rows_.is_tight[i] != 0) largest = std::max(largest, scaling_.rows[i] * load);
    };
    const Vector& data_terms = rows_.data_terms();
    for (Index i = 0; i < rows_.size(); ++i) add_load(i, data_terms[i]);
    for_each_inflow(rows_, [&](int i, int j, double term) {
      if (groups.of_unknown[j] < 0) return;
      const double explained = scaling_.units[j] * most_amplification * loads[groups.of_unknown[j]];
      add_load(i, term * std::min(1.0, explained / std::abs(rows_.x[j])));
    });
    return loads;
  }

  /// Each unknown gets the size of its group's largest. Equilibration turns convection into decay, so that size may not
  /// exceed the largest in the caller's units either.
  [[nodiscard]] Vector sizes_within(const RowGroups& groups) const {
    Vector given = make_vector(groups.count, 0);
    Vector scaled = given;
    for_each_flag(rows_.is_free, 0, static_cast<int>(rows_.x.size()), [&](int j) {
      const int group = groups.of_unknown[j];
      if (group < 0) return;
      given[group] = std::max(given[group], std::abs(rows_.x[j]));
      scaled[group] = std::max(scaled[group], std::abs(rows_.x[j]) / scaling_.units[j]);
    });
    Vector sizes = make_vector(rows_.x.size());
    for (Index j = 0; j < sizes.size(); ++j) {
      const int group = groups.of_unknown[j];
      sizes[j] = group < 0 ? 0 : std::min(scaled[group], given[group] / scaling_.units[j]);
    }
    return sizes;
  }

  /// Where the caller's units jump they cannot tell convection from decay, so sizes pass only to near neighbours.
  [[nodiscard]] Vector sizes_across_units() const {
    Vector sizes = sizes_within(group([&](int i, int j) { return has_like_units(i, j); }));
    Vector of_rows = make_vector(rows_.size(), 0);
    for (int pass = 0; pass < 2; ++pass) {
      for (int j = 0; j < sizes.size(); ++j) {
        const double size = sizes[j];
        for (const int i : tied_by(j)) of_rows[i] = std::max(of_rows[i], size);
      }
      for (int j = 0; j < sizes.size(); ++j) {
        double size = sizes[j];
        for (const int i : tied_by(j)) size = std::max(size, of_rows[i]);
        sizes[j] = size;
      }
    }
    return sizes;
  }

  const PointRows& rows_;
  const Equilibration& scaling_;
  Flags is_constraint_;
  Array<int> first_tie_;
  Array<int> tied_;
};

}  // namespace

RowFloors row_floors(const PointRows& rows) { return RowFloors(rows, 0, Floors(rows).find()); }

RowFloors row_floor_bounds(const PointRows& rows) {
  return RowFloors(rows, rounding_share * largest_free_unknown(rows));
}

}  // namespace perpend
