// The LCP that F's linearization at x poses for a step d, solved by the linear `auto`:
//
//   (J + shift diag(row norms)) d + F(x),  lower - x <= d <= upper - x.
#pragma once

#include "core/model.hpp"
#include "methods/context.hpp"
#include "strategy/lcp_engine.hpp"
#include "strategy/nonlinear/heartbeat.hpp"

namespace perpend {

class Linearized {
 public:
  Linearized(const Model& model, LcpEngine& engine, const Context& context, Heartbeat& heartbeat);

  /// x and f = F(x) must stay unchanged while this is used. False if the Jacobian is not finite.
  bool linearize(const Vector& x, const Vector& f);

  /// What turns each F_i into units of x: 1 / (the sum of magnitudes in its row of J).
  [[nodiscard]] const Vector& weights() const { return weights_; }

  /// Sets `target` to x + d, exactly on the bounds that d reaches. With `reach` < 1, d may cover only that share of
  /// the distance to a bound. False if the LCP was not solved; a shift above 1 makes it diagonally dominant.
  bool solve(double shift, double reach, Vector& target);

  /// Whether the time is up, or the caller has interrupted.
  [[nodiscard]] bool must_stop() const { return heartbeat_.interrupted() || !context_.monitor.has_time(); }

 private:
  [[nodiscard]] Options lcp_options() const;

  const Model& model_;
  LcpEngine& engine_;
  const Context& context_;
  Heartbeat& heartbeat_;
  const Vector* x_ = nullptr;
  const Vector* f_ = nullptr;
  const SparseMatrix* jacobian_ = nullptr;
  SparseMatrix shifted_;
  Vector weights_;
};

}  // namespace perpend
