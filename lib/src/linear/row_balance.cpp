#include "linear/row_balance.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "base/numbers.hpp"

namespace perpend {
namespace {

class Spread {
 public:
  void cover(double value) {
    least_ = std::min(least_, value);
    most_ = std::max(most_, value);
  }
  [[nodiscard]] double ratio() const { return most_ / least_; }

 private:
  double least_ = infinity;
  double most_ = 0;
};

class Balancer {
 public:
  Balancer(const SparseMatrix& matrix, const SparseMatrix& transposed, const Array<std::uint8_t>& left_out)
      : matrix_(matrix), transposed_(transposed), left_out_(left_out), size_(static_cast<int>(matrix.cols())) {}

  /// Spreads factors along the couplings so that s_i a_ij = s_j a_ji. Empty if they contradict each other, or spread
  /// the diagonal much more than it was: a convection term can be scaled away, but only by exponential factors.
  [[nodiscard]] Array<double> symmetrizing_scale() const {
    Spread given;
    for (int i = 0; i < size_; ++i) {
      if (left_out_[i] == 0) given.cover(diagonal(i));
    }
    const double widest = std::max(1e3, 10 * given.ratio());
    Array<double> scale(size_, 0);
    Array<int> queue;
    for (int root = 0; root < size_; ++root) {
      if (scale[root] != 0) continue;
      scale[root] = 1;
      if (left_out_[root] == 0 && !spread_from(root, widest, scale, queue)) return {};
    }
    return scale;
  }

  /// Whether dividing rows by their diagonal entries leaves the matrix clearly nearer to symmetric.
  [[nodiscard]] bool prefers_unit_diagonal() const {
    double given = 0;
    double divided = 0;
    const auto mismatch = [](double a, double b) { return std::abs(a - b) / (std::abs(a) + std::abs(b)); };
    for (int sample = 0; sample < 1000; ++sample) {
      const auto i = static_cast<int>(scramble(sample) % size_);
      if (left_out_[i] != 0) continue;
      std::ignore = for_each_pair(i, [&](int j, double out, double back) {
        // Taking the diagonals too also catches a one-way coupling between rows of different units.
        given += mismatch(out, back) + (mismatch(diagonal(i), diagonal(j)) / 2);
        divided += mismatch(out / diagonal(i), back / diagonal(j));
        return true;
      });
    }
    return divided < 0.7 * given;
  }

  [[nodiscard]] Array<double> unit_diagonal_scale() const {
    Array<double> scale(size_);
    for (int i = 0; i < size_; ++i) scale[i] = left_out_[i] != 0 ? 1 : 1 / diagonal(i);
    return scale;
  }

 private:
  [[nodiscard]] double diagonal(int i) const { return matrix_.coeff(i, i); }

  /// Calls visit(j, a_ij, a_ji) for each j coupled to i in either direction, until it returns false.
  template <class Visit>
  [[nodiscard]] bool for_each_pair(int i, Visit visit) const {
    SparseMatrix::InnerIterator out(transposed_, i);
    SparseMatrix::InnerIterator back(matrix_, i);
    while (out || back) {
      const int j = std::min(out ? out.index() : size_, back ? back.index() : size_);
      const auto take = [j](SparseMatrix::InnerIterator& entry) {
        if (!entry || entry.index() != j) return 0.0;
        const double value = entry.value();
        ++entry;
        return value;
      };
      const double a = take(out);
      const double b = take(back);
      if (j != i && left_out_[j] == 0 && (a != 0 || b != 0) && !visit(j, a, b)) return false;
    }
    return true;
  }

  bool spread_from(int root, double widest, Array<double>& scale, Array<int>& queue) const {
    Spread scaled;
    queue.assign(1, root);
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const int i = queue[next];
      const double own = diagonal(i);
      scaled.cover(scale[i] * own);
      const bool consistent = for_each_pair(i, [&](int j, double out, double back) {
        if (scale[j] != 0) return std::abs((scale[i] * out) - (scale[j] * back)) <= 1e-9 * scale[i] * own;
        if (std::abs(out) <= 1e-4 * own && std::abs(back) <= 1e-4 * diagonal(j)) return true;  // Too inexact a ratio.
        scale[j] = scale[i] * (out / back);
        queue.push_back(j);
        return scale[j] > 0 && scale[j] < infinity;
      });
      if (!consistent || scaled.ratio() > widest) return false;
    }
    return true;
  }

  const SparseMatrix& matrix_;
  const SparseMatrix& transposed_;
  const Array<std::uint8_t>& left_out_;
  int size_;
};

}  // namespace

RowBalance balance_rows(const SparseMatrix& matrix, const SparseMatrix& transposed,
                        const Array<std::uint8_t>& left_out) {
  const Balancer balancer(matrix, transposed, left_out);
  RowBalance balance{.scale = balancer.symmetrizing_scale()};
  balance.symmetric = !balance.scale.empty();
  if (std::ranges::all_of(balance.scale, [](double factor) { return std::abs(factor - 1) < 1e-12; }))
    balance.scale = {};
  if (!balance.symmetric && balancer.prefers_unit_diagonal()) balance.scale = balancer.unit_diagonal_scale();
  return balance;
}

}  // namespace perpend
