#include "linear/symmetrizer.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>

#include "linear/entries.hpp"

namespace perpend {
namespace {

/// Mirrored entries count as equal if they agree to this share of themselves or of the diagonal.
constexpr double mirror_tolerance = 1e-9;

/// The tree grows breadth first, but along stronger links before weaker ones. The strength |M_ij M_ji / (M_ii M_jj)|
/// is the same in any units. The larger it is, the less of the link can be a flaw in the symmetry, and beside a zero
/// diagonal entry a monotone matrix is exactly skew. Links weaker than the last level are rounding errors.
constexpr std::array<double, 5> strength_levels{1e100, 1e-1, 1e-4, 1e-8, 1e-24};

class SpanningForest {
 public:
  SpanningForest(const SparseMatrix& matrix, const SparseMatrix& transposed, const SymmetrizerSettings& settings)
      : matrix_(matrix),
        transposed_(transposed),
        settings_(settings),
        diagonal_(diagonal_of(matrix)),
        queued_level_(matrix.cols(), strength_levels.size()),
        result_{.factors = settings.signs.size() != 0 ? settings.signs : make_vector(matrix.cols(), 1),
                .blocks = Array<int>(matrix.cols(), -1)} {}

  Symmetrizer grow() {
    for (int root = 0, part = 0; root < matrix_.cols() && !has_failed(); ++root) {
      if (result_.blocks[root] >= 0 || is_left_out(root)) continue;
      least_diagonal_ = most_diagonal_ = diagonal_[root];
      join(root, 2 * part++);
      while (!has_failed() && follow_strongest_link()) {
      }
    }
    return std::move(result_);
  }

 private:
  struct Link {
    int from;
    int to;
    double ratio;  ///< M(from, to) / M(to, from).
  };

  [[nodiscard]] bool is_left_out(int i) const { return !settings_.left_out.empty() && settings_.left_out[i] != 0; }
  [[nodiscard]] bool has_failed() const { return !result_.exact && settings_.widest_diagonal < infinity; }

  void join(int i, int block) {
    const Vector& r = result_.factors;
    result_.blocks[i] = block;
    const double own = r[i] * diagonal_[i];
    least_diagonal_ = std::min(least_diagonal_, own);
    most_diagonal_ = std::max(most_diagonal_, own);
    const bool plain = block % 2 == 0 && most_diagonal_ <= settings_.widest_diagonal * least_diagonal_;
    if (!std::isnormal(r[i]) || (settings_.widest_diagonal < infinity && !plain)) result_.exact = false;
    for_each_coupling(matrix_, transposed_, i, [&](int j, double out, double back) {
      if (result_.blocks[j] >= 0) {
        const double mismatch = std::abs((r[i] * out) - ((result_.blocks[j] ^ block) % 2 == 0 ? 1 : -1) * r[j] * back);
        if (mismatch <= mirror_tolerance * std::abs(r[i] * out)) return;
        const double diagonals = std::sqrt(std::abs(own)) * std::sqrt(std::abs(r[j] * diagonal_[j]));
        result_.exact = result_.exact && mismatch <= mirror_tolerance * diagonals;
      } else if (out != 0 && back != 0 && !is_left_out(j)) {
        const double strength = std::abs(out / diagonal_[i] * (back / diagonal_[j]));
        const auto level = std::ranges::count_if(strength_levels, [&](double least) { return !(strength >= least); });
        if (level >= queued_level_[j]) return;
        queued_level_[j] = static_cast<std::uint8_t>(level);
        links_[level].push_back({i, j, out / back});
      }
    });
  }

  /// False once the tree is complete.
  bool follow_strongest_link() {
    const auto rank = std::ranges::find_if_not(links_, &std::deque<Link>::empty) - links_.begin();
    if (rank == std::ssize(links_)) return false;
    const auto [from, to, ratio] = links_[rank].front();
    links_[rank].pop_front();
    if (result_.blocks[to] >= 0) return true;
    Vector& r = result_.factors;
    const bool skew = (r[from] * ratio > 0) != (r[to] > 0);
    r[to] = std::copysign(r[from] * ratio, r[to]);
    if (const Vector& norms = settings_.row_norms; norms.size() != 0) {
      const double jump = std::abs(ratio) * norms[to] / norms[from];
      result_.largest_jump = std::max({result_.largest_jump, jump, 1 / jump});
    }
    join(to, result_.blocks[from] ^ static_cast<int>(skew));
    return true;
  }

  const SparseMatrix& matrix_;
  const SparseMatrix& transposed_;
  const SymmetrizerSettings& settings_;
  Vector diagonal_;
  Flags queued_level_;
  Symmetrizer result_;
  std::array<std::deque<Link>, strength_levels.size()> links_;
  double least_diagonal_ = 0;  ///< Scaled, in the tree being grown.
  double most_diagonal_ = 0;
};

}  // namespace

Symmetrizer symmetrize(const SparseMatrix& matrix, const SparseMatrix& transposed,
                       const SymmetrizerSettings& settings) {
  return SpanningForest(matrix, transposed, settings).grow();
}

}  // namespace perpend
