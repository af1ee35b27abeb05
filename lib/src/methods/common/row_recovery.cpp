#include "methods/common/row_recovery.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <span>

#include "base/numbers.hpp"
#include "linear/entries.hpp"

namespace perpend {
namespace {

/// Mirrored entries that agree to this share count as equal.
constexpr double mirror_tolerance = 1e-9;
/// The spread of the scaled rows' norms that needs no explaining.
constexpr double plausible_spread = 1e10;

/// Saddle-point systems are often written symmetric, with the constraints' rows negated. This undoes that.
Vector equation_signs(const SparseMatrix& matrix, const Vector& diagonal, const Box& box) {
  const auto is_free = [&](Index i) { return std::isinf(box.lower[i]) && std::isinf(box.upper[i]); };
  const auto is_undecided = [&](Index i) { return is_free(i) && diagonal[i] == 0; };
  Vector signs(box.size());
  for (Index i = 0; i < box.size(); ++i) signs[i] = is_free(i) && diagonal[i] < 0 ? -1 : 1;
  Vector agreement = Vector::Zero(box.size());
  for_each_entry(matrix, [&](int i, int j, double value) {
    if (!is_undecided(j) || is_undecided(i)) return;
    const double mirror = matrix.coeff(j, i);
    if (mirror != 0) agreement[j] += (signs[i] * value > 0) == (mirror > 0) ? 1 : -1;
  });
  return (agreement.array() > 0).select(-1, signs);
}

class SpanningForest {
 public:
  SpanningForest(const SparseMatrix& matrix, const Vector& diagonal, const Vector& signs)
      : matrix_(matrix),
        diagonal_(diagonal),
        norms_(row_norms_or_one(matrix)),
        recovery_{signs, Array<int>(signs.size(), -1)},
        best_link_(Vector::Constant(signs.size(), -1)) {
    for (int root = 0, part = 0; root < signs.size(); ++root) {
      if (recovery_.groups[root] < 0) normalize(grow(root, 2 * part++));
    }
  }

  [[nodiscard]] const RowRecovery& recovery() const { return recovery_; }
  [[nodiscard]] bool is_moderate() const { return moderate_; }

 private:
  struct Link {
    double strength;
    int order;  ///< Falls with time, so that equal links are taken breadth first.
    int from;
    int to;
    bool operator<(const Link& other) const {
      return std::pair(strength, order) < std::pair(other.strength, other.order);
    }
  };

  /// Prim's method on |M_ij M_ji / (M_ii M_jj)|, which no scaling changes: the stronger a coupling, the less of it can
  /// be a flaw in the symmetry, and beside a zero diagonal entry a monotone matrix is exactly skew.
  std::vector<int> grow(int root, int group) {
    std::vector<int> members;
    std::priority_queue<Link> links;
    int order = 0;
    const auto join = [&](int j, int its_group) {
      recovery_.groups[j] = its_group;
      members.push_back(j);
      for (SparseMatrix::InnerIterator entry(matrix_, j); entry; ++entry) {
        const int i = entry.index();
        const double mirror = recovery_.groups[i] < 0 ? matrix_.coeff(j, i) : 0;
        if (mirror == 0) continue;
        const double strength = std::abs(entry.value() / diagonal_[i] * (mirror / diagonal_[j]));
        if (strength <= best_link_[i] || std::isnan(strength)) continue;
        best_link_[i] = strength;
        links.push({strength, --order, j, i});
      }
    };
    join(root, group);
    while (!links.empty()) {
      const Link link = links.top();
      links.pop();
      if (recovery_.groups[link.to] >= 0) continue;
      double& factor = recovery_.factors[link.to];
      const double mirroring =
          recovery_.factors[link.from] * matrix_.coeff(link.from, link.to) / matrix_.coeff(link.to, link.from);
      const bool skew = (mirroring > 0) != (factor > 0);
      factor = std::copysign(mirroring, factor);
      const double jump = scaled_norm(link.to) / scaled_norm(link.from);
      largest_jump_ = std::max({largest_jump_, jump, 1 / jump});
      join(link.to, recovery_.groups[link.from] ^ static_cast<int>(skew));
    }
    return members;
  }

  [[nodiscard]] double scaled_norm(int i) const { return std::abs(recovery_.factors[i]) * norms_[i]; }

  /// A tree fixes its factors only up to a multiple. This one gives its rows a mean norm of 1.
  void normalize(std::span<const int> members) {
    double log_sum = 0;
    for (const int i : members) log_sum += std::log(scaled_norm(i));
    // Mixed units make the norms jump. Convection can be scaled away too, but by factors that creep without limit.
    const auto [least, most] = std::ranges::minmax(members, {}, [&](int i) { return scaled_norm(i); });
    const double explained = plausible_spread * std::pow(std::exchange(largest_jump_, 1), 3);
    moderate_ = moderate_ && std::isfinite(log_sum) && scaled_norm(most) <= explained * scaled_norm(least);
    const double multiple = std::exp(-log_sum / static_cast<double>(members.size()));
    for (const int i : members) recovery_.factors[i] *= multiple;
  }

  const SparseMatrix& matrix_;
  const Vector& diagonal_;
  Vector norms_;
  RowRecovery recovery_;
  Vector best_link_;
  double largest_jump_ = 1;  ///< Between linked rows' scaled norms, in the tree being grown.
  bool moderate_ = true;
};

bool has_symmetric_blocks(const SparseMatrix& matrix, const RowRecovery& recovery) {
  bool symmetric = true;
  for_each_entry(matrix, [&](int i, int j, double value) {
    if (!symmetric) return;
    const double entry = recovery.factors[i] * value * (recovery.groups[i] == recovery.groups[j] ? 1 : -1);
    symmetric = std::abs(entry - (recovery.factors[j] * matrix.coeff(j, i))) <= mirror_tolerance * std::abs(entry);
  });
  return symmetric;
}

/// Whether every 2 by 2 principal part is about monotone: a necessary test that needs no factorization.
bool looks_monotone(const SparseMatrix& matrix, const Vector& diagonal, const Vector& factors) {
  const Vector roots = factors.cwiseProduct(diagonal).cwiseSqrt();
  bool monotone = true;
  for_each_entry(matrix, [&](int i, int j, double value) {
    if (!monotone) return;
    const double entry = factors[i] * value;
    monotone = std::abs(entry + (factors[j] * matrix.coeff(j, i))) <=
               (2.1 * roots[i] * roots[j]) + (mirror_tolerance * std::abs(entry));
  });
  return monotone;
}

}  // namespace

Vector row_norms_or_one(const SparseMatrix& matrix) {
  Vector norms = Vector::Zero(matrix.rows());
  for_each_entry(matrix, [&](int i, int /*j*/, double value) { norms[i] += std::abs(value); });
  return (norms.array() > 0).select(norms, 1);
}

std::optional<RowRecovery> recover_rows(const SparseMatrix& matrix, const Box& box) {
  const Vector diagonal = matrix.diagonal();
  const Vector signs = equation_signs(matrix, diagonal, box);
  const SpanningForest forest(matrix, diagonal, signs);
  if (forest.is_moderate() && has_symmetric_blocks(matrix, forest.recovery())) return forest.recovery();
  if (looks_monotone(matrix, diagonal, signs)) return RowRecovery{signs / row_norms_or_one(matrix).maxCoeff(), {}};
  if (forest.is_moderate() && looks_monotone(matrix, diagonal, forest.recovery().factors)) {
    return RowRecovery{forest.recovery().factors, {}};
  }
  return std::nullopt;
}

}  // namespace perpend
