#include "linear/krylov/krylov.hpp"

#include <cmath>
#include <limits>
#include <type_traits>
#include <utility>
#include <vector>

#include "base/memory.hpp"

namespace perpend {
namespace {

constexpr double breakdown = std::numeric_limits<double>::quiet_NaN();

/// The sum of term(part) over all pieces (base/memory.hpp).
template <class Term>
auto sum_pieces(const Team& team, std::size_t size, Term term) {
  return team.sum_ranges(static_cast<int>(size), [&](int begin, int end) {
    std::invoke_result_t<Term, Piece> sum{};
    in_pieces(begin, end, [&](Piece part) { sum = sum + term(part); });
    return sum;
  });
}

struct TwoSums {
  double first = 0;
  double second = 0;

  TwoSums operator+(TwoSums other) const { return {first + other.first, second + other.second}; }
};

/// A search direction, and the matrix times it.
struct SearchDirection {
  explicit SearchDirection(int capacity) : along(capacity), image(capacity) {}

  void take_from(PreconditionedSystem& system, ConstValues residual) {
    system.precondition(residual, Values(along).first(residual.size()), Values(image).first(residual.size()));
  }
  template <class Part>
  void add(double factor, const SearchDirection& other, Part part) {
    part(along) += factor * part(other.along);
    part(image) += factor * part(other.image);
  }
  /// Moves x by this step. Returns the new weighted norm of its residual.
  [[nodiscard]] double advance(const Team& team, double step, ConstValues weights, Values x, Values residual) const {
    return std::sqrt(sum_pieces(team, x.size(), [&](auto part) {
      part(x) += step * part(along);
      part(residual) -= step * part(image);
      return (part(weights) * part(residual)).square().sum();
    }));
  }

  Array<double> along;
  Array<double> image;
  double squared_norm = 0;  ///< Of the image, for GCR.
};

class ConjugateGradient final : public Krylov {
 public:
  ConjugateGradient(int capacity, Team team) : team_(team), fresh_(capacity), last_(capacity) {}

  void restart() override { last_product_ = 0; }

  double iterate(PreconditionedSystem& system, Values x, Values residual) override {
    fresh_.take_from(system, residual);
    const double product =
        sum_pieces(team_, x.size(), [&](auto part) { return (part(residual) * part(fresh_.along)).sum(); });
    const double curvature = sum_pieces(team_, x.size(), [&](auto part) {
      if (last_product_ != 0) fresh_.add(product / last_product_, last_, part);
      return (part(fresh_.along) * part(fresh_.image)).sum();
    });
    const double step = product / curvature;
    const bool sound = product > 0 && step > 0 && std::isfinite(step);
    if (!sound) return breakdown;
    last_product_ = product;
    std::swap(fresh_, last_);
    return last_.advance(team_, step, system.weights(), x, residual);
  }

 private:
  Team team_;
  SearchDirection fresh_;
  SearchDirection last_;
  double last_product_ = 0;
};

class ConjugateResidual final : public Krylov {
 public:
  ConjugateResidual(int capacity, int window, Team team) : team_(team) {
    while (std::cmp_less(history_.size(), window)) history_.emplace_back(capacity);
  }

  void restart() override { count_ = 0; }

  double iterate(PreconditionedSystem& system, Values x, Values residual) override {
    const std::size_t window = history_.size();
    const ConstValues weights = system.weights();
    SearchDirection& fresh = history_[count_ % window];
    fresh.take_from(system, residual);
    // Modified Gram-Schmidt, in which each pass also finishes the subtraction that the one before prepared.
    const SearchDirection* old = nullptr;
    double share = 0;
    const auto subtract_old = [&](Piece part) {
      if (old != nullptr) fresh.add(-share, *old, part);
    };
    const auto with_image = [&](Piece part, const auto& other) {
      return ((part(weights) * part(fresh.image)) * (part(weights) * part(other))).sum();
    };
    for (std::size_t k = count_ < window ? 0 : count_ - window + 1; k < count_; ++k) {
      const SearchDirection& next = history_[k % window];
      const double product = sum_pieces(team_, x.size(), [&](Piece part) {
        subtract_old(part);
        return with_image(part, next.image);
      });
      share = product / next.squared_norm;
      old = &next;
    }
    const auto [squared_norm, projection] = sum_pieces(team_, x.size(), [&](Piece part) {
      subtract_old(part);
      return TwoSums{with_image(part, fresh.image), with_image(part, residual)};
    });
    fresh.squared_norm = squared_norm;
    const double step = projection / squared_norm;
    if (!std::isfinite(step) || step == 0) return breakdown;
    ++count_;
    return fresh.advance(team_, step, weights, x, residual);
  }

 private:
  Team team_;
  std::vector<SearchDirection> history_;
  std::size_t count_ = 0;
};

}  // namespace

std::unique_ptr<Krylov> make_conjugate_gradient(int capacity, Team team) {
  return std::make_unique<ConjugateGradient>(capacity, team);
}

std::unique_ptr<Krylov> make_conjugate_residual(int capacity, int window, Team team) {
  return std::make_unique<ConjugateResidual>(capacity, window, team);
}

double weighted_norm(const Team& team, ConstValues weights, ConstValues residual) {
  return std::sqrt(
      sum_pieces(team, weights.size(), [&](Piece part) { return (part(weights) * part(residual)).square().sum(); }));
}

}  // namespace perpend
