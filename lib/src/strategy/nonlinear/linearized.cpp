#include "strategy/nonlinear/linearized.hpp"

#include <algorithm>
#include <cmath>

#include "core/pointwise.hpp"
#include "core/validation.hpp"

namespace perpend {
namespace {

/// From this size on it pays to solve an LCP only roughly.
constexpr Index large_size = 5000;
constexpr double forcing_term = 1e-4;
constexpr int lcp_iterations = 1000;

}  // namespace

Linearized::Linearized(const Model& model, LcpEngine& engine, const Context& context, Heartbeat& heartbeat)
    : model_(model), engine_(engine), context_(context), heartbeat_(heartbeat) {}

bool Linearized::linearize(const Vector& x, const Vector& f) {
  x_ = &x;
  f_ = &f;
  jacobian_ = model_.jacobian(x, f);
  if (jacobian_ == nullptr) return false;
  weights_ = checked_row_norms("J", *jacobian_);
  const double largest = x.lpNorm<Eigen::Infinity>();
  for (Index i = 0; i < x.size(); ++i) {
    // A flat row is given the slope that would cancel F_i over the size of x.
    const double norm = weights_[i] > 0 ? weights_[i] : std::abs(f[i]) / (largest > 0 ? largest : 1);
    weights_[i] = norm > 0 ? 1 / std::clamp(norm, 1e-280, 1e280) : 1;
  }
  return true;
}

Options Linearized::lcp_options() const {
  Options options = context_.options;
  options.method = Method::automatic;
  options.max_iterations = lcp_iterations;
  options.callback = [this](const Progress& /*of_the_lcp*/) { return heartbeat_.poll(); };
  if (options.time_limit) options.time_limit = std::max(*options.time_limit - context_.monitor.seconds(), 0.0);
  // The unit-free test asks for nine digits of the step. A tolerance can ask for fewer, if the rows are of like size.
  options.tolerance.reset();
  if (x_->size() >= large_size && weights_.maxCoeff() <= 100 * weights_.minCoeff()) {
    const Box& box = model_.box();
    const auto scaled = f_->cwiseProduct(weights_).cwiseMax(*x_ - box.upper).cwiseMin(*x_ - box.lower);
    options.tolerance = forcing_term * scaled.lpNorm<Eigen::Infinity>() * std::min(1 / weights_.maxCoeff(), 1.0);
  }
  return options;
}

bool Linearized::solve(double shift, double reach, Vector& target) {
  if (must_stop()) return false;
  const Box& box = model_.box();
  const Vector& x = *x_;
  if (shift > 0) {
    shifted_.resize(x.size(), x.size());
    shifted_.setIdentity();
    shifted_.coeffs() = (shift / weights_.array()).min(1e300);
    shifted_ += *jacobian_;
  }
  const Vector lower = reach * (box.lower - x);
  const Vector upper = reach * (box.upper - x);
  const LinearProblem lcp(shift > 0 ? shifted_ : *jacobian_, *f_, lower, upper, Storage::borrow);
  engine_.matrix_changed();
  const Result result = engine_.solve(lcp, Vector(), lcp_options(), Monitor::Clock::now());
  context_.linear.factorizations += result.factorizations;

  target = x + result.x;
  for (Index i = 0; i < x.size() && reach == 1; ++i) {
    if (result.x[i] == lower[i]) target[i] = box.lower[i];
    if (result.x[i] == upper[i]) target[i] = box.upper[i];
  }
  box.clip(target);
  return result.solved();
}

}  // namespace perpend
