#include "linear/krylov.hpp"

#include <cmath>
#include <limits>
#include <vector>

#include "base/memory.hpp"

namespace perpend {
namespace {

constexpr double breakdown = std::numeric_limits<double>::quiet_NaN();

using Segment = Eigen::Map<const Eigen::ArrayXd>;
Segment segment(ConstValues values, int begin, int end) { return {values.data() + begin, end - begin}; }

double dot(const Team& team, ConstValues a, ConstValues b) {
  return team.sum_ranges(static_cast<int>(a.size()),
                         [&](int begin, int end) { return (segment(a, begin, end) * segment(b, begin, end)).sum(); });
}

double weighted_dot(const Team& team, ConstValues weights, ConstValues a, ConstValues b) {
  return team.sum_ranges(static_cast<int>(a.size()), [&](int begin, int end) {
    const Segment weight = segment(weights, begin, end);
    return ((weight * segment(a, begin, end)) * (weight * segment(b, begin, end))).sum();
  });
}

/// x += step * direction and residual -= step * image. Returns the new weighted norm.
double advance(const Team& team, double step, ConstValues direction, ConstValues image, ConstValues weights, Values x,
               Values residual) {
  return std::sqrt(team.sum(static_cast<int>(x.size()), [=](int i) {
    x[i] += step * direction[i];
    const double weighted = weights[i] * (residual[i] -= step * image[i]);
    return weighted * weighted;
  }));
}

class ConjugateGradient final : public Krylov {
 public:
  ConjugateGradient(int capacity, Team team) : team_(team), direction_(capacity), work_(capacity) {}

  void restart() override { last_product_ = 0; }

  double iterate(PreconditionedSystem& system, Values x, Values residual) override {
    const Values direction(direction_.data(), x.size());
    const Values work(work_.data(), x.size());
    const bool first = last_product_ == 0;
    system.precondition(residual, first ? direction : work);
    const double product = dot(team_, residual, first ? direction : work);
    if (!first) {
      const double beta = product / last_product_;
      team_.for_each(static_cast<int>(x.size()), [=](int i) { direction[i] = work[i] + (beta * direction[i]); });
    }
    system.multiply(direction, work);
    const double step = product / dot(team_, direction, work);
    const bool sound = product > 0 && step > 0 && std::isfinite(step);
    if (!sound) return breakdown;
    last_product_ = product;
    return advance(team_, step, direction, work, system.weights(), x, residual);
  }

 private:
  Team team_;
  Array<double> direction_;
  Array<double> work_;
  double last_product_ = 0;
};

class ConjugateResidual final : public Krylov {
 public:
  ConjugateResidual(int capacity, int window, Team team) : team_(team), history_(window) {
    for (Direction& slot : history_) {
      slot.direction.resize(capacity);
      slot.image.resize(capacity);
    }
  }

  void restart() override { count_ = 0; }

  double iterate(PreconditionedSystem& system, Values x, Values residual) override {
    const std::size_t window = history_.size();
    const ConstValues weights = system.weights();
    Direction& fresh = history_[count_ % window];
    const Values direction(fresh.direction.data(), x.size());
    const Values image(fresh.image.data(), x.size());
    system.precondition(residual, direction);
    system.multiply(direction, image);
    for (std::size_t k = count_ < window ? 0 : count_ - window + 1; k < count_; ++k) {
      const Direction& old = history_[k % window];
      const double share = weighted_dot(team_, weights, image, old.image) / old.squared_norm;
      team_.for_each(static_cast<int>(x.size()), [&, share](int i) {
        direction[i] -= share * old.direction[i];
        image[i] -= share * old.image[i];
      });
    }
    fresh.squared_norm = weighted_dot(team_, weights, image, image);
    const double step = weighted_dot(team_, weights, image, residual) / fresh.squared_norm;
    if (!std::isfinite(step) || step == 0) return breakdown;
    ++count_;
    return advance(team_, step, direction, image, weights, x, residual);
  }

 private:
  struct Direction {
    Array<double> direction;
    Array<double> image;
    double squared_norm = 0;
  };

  Team team_;
  std::vector<Direction> history_;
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
  return std::sqrt(weighted_dot(team, weights, residual, residual));
}

}  // namespace perpend
