#include "methods/common/face_step.hpp"

#include <algorithm>
#include <cmath>

#include "methods/common/regularization.hpp"

namespace perpend {
namespace {

constexpr int most_guesses = 6;
constexpr int most_passes = 4;
/// A point that passes by this margin needs no more digits.
constexpr double ample_excess = 1e-4;
/// A shift that holds an unknown in place.
constexpr double clamp_shift = 1e40;

class FaceStep {
 public:
  FaceStep(const ScaledProblem& problem, ShiftedSystem& system, Vector x, Array<Side> sides, Monitor& monitor)
      : problem_(problem),
        box_(problem.lcp().box),
        system_(system),
        monitor_(monitor),
        x_(std::move(x)),
        sides_(std::move(sides)) {}

  bool run() {
    // An error to rival the point itself shows a guess too far off to mend.
    double last_error = 0.1 * std::max(1.0, x_.lpNorm<Eigen::Infinity>());
    for (int guess = 0; guess < most_guesses && monitor_.has_time(); ++guess) {
      if (!factor_face() || !solve_on_face()) break;
      const double error = correct_sides();
      if (error == 0 || !(error < last_error)) break;
      last_error = error;
    }
    return monitor_.has_solution();
  }

 private:
  bool factor_face() {
    box_.clip(x_);
    Regularization shifts = regularization_at(problem_.lcp(), x_);
    for (Index i = 0; i < x_.size(); ++i) {
      if (sides_[i] == Side::free) continue;
      x_[i] = sides_[i] == Side::lower ? box_.lower[i] : box_.upper[i];
      shifts.proximal[i] = clamp_shift;
    }
    return system_.factor(shifts.proximal, shifts.stabilizer);
  }

  void keep_free(Vector& vector) const {
    for (Index i = 0; i < vector.size(); ++i) {
      if (sides_[i] != Side::free) vector[i] = 0;
    }
  }

  /// Iterative refinement on the caller's own data. False when there is nothing more to do.
  bool solve_on_face() {
    Vector point = problem_.original_point(x_);
    f_ = problem_.accurate_values(point);
    double last_size = infinity;
    for (int pass = 0; pass < most_passes; ++pass) {
      Vector step = -f_;
      keep_free(step);
      const double size = step.lpNorm<Eigen::Infinity>();
      if (size >= last_size / 4) break;
      last_size = size;
      if (!system_.solve(step, Vector::Constant(step.size(), 1e-4 * size), Effort::as_is)) return false;
      keep_free(step);
      x_ += step;
      problem_.add_step(step, point);
      monitor_.offer(point);
      if (monitor_.latest().excess <= ample_excess) return false;
      f_ = problem_.accurate_values(point);
    }
    return monitor_.latest().excess > 1;
  }

  /// Moves the unknowns whose side proved wrong, and returns the sum of their errors.
  double correct_sides() {
    double error = 0;
    for (Index i = 0; i < x_.size(); ++i) {
      if (sides_[i] == Side::free) {
        const double overshoot = x_[i] - clip(x_[i], box_.lower[i], box_.upper[i]);
        if (overshoot != 0) sides_[i] = overshoot < 0 ? Side::lower : Side::upper;
        error += std::abs(overshoot);
      } else if (sides_[i] == Side::lower ? f_[i] < 0 : f_[i] > 0) {
        sides_[i] = Side::free;
        error += std::abs(f_[i]);
      }
    }
    return error;
  }

  const ScaledProblem& problem_;
  const Box& box_;
  ShiftedSystem& system_;
  Monitor& monitor_;
  Vector x_;
  Vector f_;
  Array<Side> sides_;
};

}  // namespace

bool step_onto_face(const ScaledProblem& problem, ShiftedSystem& system, Vector x, Array<Side> sides,
                    Monitor& monitor) {
  return FaceStep(problem, system, std::move(x), std::move(sides), monitor).run();
}

}  // namespace perpend
