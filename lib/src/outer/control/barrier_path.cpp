// Each bound has a slack s and a multiplier z, and the path is sz = mu * measure. The measures follow the lumped mass
// matrices, so that the steps do not depend on the mesh.
#include <algorithm>
#include <cmath>

#include "base/stagnation.hpp"
#include "outer/control/control_steps.hpp"

namespace perpend {
namespace {

constexpr double first_accuracy = 0.02;
constexpr double share_of_longest_step = 0.99;
/// The active-set method is first tried at this mu, and again each time that mu has fallen by the second factor.
constexpr double first_trial = 1e-4;
constexpr double trial_spacing = 1e-2;
constexpr double least_mu = 1e-16;

struct Barrier {
  int unknown;
  std::int8_t side;
  double measure;
  double slack;
  double multiplier;
  bool looks_active = false;  ///< Whether the slack fell faster than the multiplier in the last step (Tapia).
};

class BarrierPath {
 public:
  explicit BarrierPath(ControlIterate& iterate) : at_(iterate), masses_(iterate.system.masses()) {}

  Stop run() {
    Monitor& monitor = at_.context.monitor;
    if (!start()) return Stop::linear_solver_failed;
    double accuracy = first_accuracy;
    double centring = 0.2;
    double trial = first_trial;
    for (Stagnation progress(12); mu_ > least_mu && !progress.is_stagnant(); progress.record(mu_)) {
      const double length = step(centring, accuracy);
      if (!(length > 0)) return Stop::linear_solver_failed;
      if (!at_.keep_going()) return monitor.reason();
      centring = std::clamp(std::pow(1 - length, 2), 0.05, 0.5);
      // Short steps are as often the fault of a rough direction as of the path.
      if (length < 0.3) accuracy = std::max(accuracy / 3, 1e-4);
      if (mu_ > trial) continue;
      if (const Stop stop = try_to_finish(); monitor.finished() || stop == Stop::budget_spent) return stop;
      trial = trial_spacing * mu_;
    }
    return Stop::no_progress;
  }

 private:
  [[nodiscard]] bool is_bounded(int j) const { return has_bound(at_.lower[j], at_.upper[j]); }

  /// Moves these unknowns inside their bounds, by about as much as they lay outside, and gives each its barriers.
  void move_inside(int begin, int end) {
    double outside = 0;
    double size = 0;
    double mass = 0;
    for (int j = begin; j < end; ++j) {
      if (!is_bounded(j)) continue;
      outside += masses_[j] * std::pow(at_.x[j] - std::clamp(at_.x[j], at_.lower[j], at_.upper[j]), 2);
      size += masses_[j] * std::pow(at_.x[j], 2);
      mass += masses_[j];
    }
    const double typical = std::sqrt(std::max(outside, 0.1 * size) / mass);
    for (int j = begin; j < end; ++j) {
      if (!is_bounded(j)) continue;
      const double margin = std::min(typical, (at_.upper[j] - at_.lower[j]) / 4);
      at_.x[j] = std::clamp(at_.x[j], at_.lower[j] + margin, at_.upper[j] - margin);
      const double measure = 10 * masses_[j] * typical * margin;
      if (at_.lower[j] > -infinity) barriers_.push_back({j, -1, measure, at_.x[j] - at_.lower[j], 0});
      if (at_.upper[j] < infinity) barriers_.push_back({j, 1, measure, at_.upper[j] - at_.x[j], 0});
    }
  }

  /// From the solution without bounds. The barriers must outweigh the gradient that the controls then meet inside
  /// theirs.
  bool start() {
    const ControlKktMatrix& matrix = at_.form.matrix;
    Vector added = Vector::Zero(at_.x.size());
    if (!at_.system.set_diagonal(added, at_.context.linear) || !at_.step(first_accuracy)) return false;
    move_inside(matrix.states, matrix.first_adjoint());
    if (!barriers_.empty()) {
      for (const Barrier& barrier : barriers_) added[barrier.unknown] = infinity;
      at_.evaluate();
      if (!at_.system.set_diagonal(added, at_.context.linear) || !at_.step(first_accuracy)) return false;
      at_.evaluate();
      double work = 0;
      double measure = 0;
      for (const Barrier& barrier : barriers_) {
        const int j = barrier.unknown;
        work += std::abs(at_.gradient[j]) * std::min(at_.x[j] - at_.lower[j], at_.upper[j] - at_.x[j]);
        measure += barrier.measure;
      }
      for (Barrier& barrier : barriers_) barrier.measure *= 5 * work / measure;
    }
    move_inside(0, matrix.states);
    at_.evaluate();
    for (Barrier& barrier : barriers_) barrier.multiplier = barrier.measure / barrier.slack;
    return !barriers_.empty() && std::ranges::all_of(barriers_, [](const Barrier& barrier) {
      return barrier.multiplier > 0 && barrier.multiplier < infinity;
    });
  }

  /// Aims at `centring` times mu. Returns the step's length, or 0 if the Krylov method failed.
  double step(double centring, double accuracy) {
    const auto force = [target = centring * mu_](const Barrier& barrier) {
      return target * barrier.measure / barrier.slack;
    };
    Vector added = Vector::Zero(at_.x.size());
    Vector change = -at_.gradient;
    for (const Barrier& barrier : barriers_) {
      added[barrier.unknown] += barrier.multiplier / barrier.slack;
      change[barrier.unknown] -= barrier.side * force(barrier);
    }
    LinearContext& linear = at_.context.linear;
    if (!at_.system.set_diagonal(added, linear) || !at_.system.solve(change, accuracy, linear)) return 0;
    const auto relative_changes = [&](const Barrier& barrier) {
      const double of_slack = -barrier.side * change[barrier.unknown] / barrier.slack;
      return std::pair(of_slack, (force(barrier) / barrier.multiplier) - 1 - of_slack);
    };
    double steepest = -share_of_longest_step;
    for (const Barrier& barrier : barriers_) {
      const auto [of_slack, of_multiplier] = relative_changes(barrier);
      steepest = std::min({steepest, of_slack, of_multiplier});
    }
    const double length = -share_of_longest_step / steepest;
    at_.x += length * change;
    double sum = 0;
    for (Barrier& barrier : barriers_) {
      const auto [of_slack, of_multiplier] = relative_changes(barrier);
      barrier.looks_active = of_slack < of_multiplier;
      barrier.slack *= 1 + (length * of_slack);
      barrier.multiplier *= 1 + (length * of_multiplier);
      sum += barrier.slack * barrier.multiplier / barrier.measure;
    }
    mu_ = sum / static_cast<double>(barriers_.size());
    return length;
  }

  /// Returns to the path unless that ends the solve.
  Stop try_to_finish() {
    Array<Side> sides(at_.x.size(), Side::free);
    for (const Barrier& barrier : barriers_) {
      if (barrier.looks_active) sides[barrier.unknown] = barrier.side < 0 ? Side::lower : Side::upper;
    }
    const Vector on_path = at_.x;
    const Stop stop = follow_active_sets(at_, std::move(sides));
    if (at_.context.monitor.finished()) return stop;
    at_.x = on_path;
    at_.evaluate();
    return stop;
  }

  ControlIterate& at_;
  const Vector& masses_;
  std::vector<Barrier> barriers_;
  double mu_ = 1;
};

}  // namespace

Stop follow_barrier_path(ControlIterate& iterate) { return BarrierPath(iterate).run(); }

}  // namespace perpend
