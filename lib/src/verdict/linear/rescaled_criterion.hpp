#pragma once

#include "verdict/linear/criterion.hpp"

namespace perpend {

/// Lets methods work on the problem for y = x / units, while the caller's own criterion judges each x.
class RescaledCriterion final : public Criterion {
 public:
  /// All three outlive this object.
  RescaledCriterion(const Criterion& original, const Structure& rescaled, const Vector& units, bool has_tolerance)
      : original_(original), own_(rescaled, std::nullopt), units_(units), has_tolerance_(has_tolerance) {}

  void start_from(const Vector& start) { own_.start_from(start); }

  [[nodiscard]] const Box& box() const override { return own_.box(); }
  bool evaluate(const Vector& y, Vector& f) const override { return own_.evaluate(y, f); }
  [[nodiscard]] Measure screen(const Vector& y, const Vector& f) const override {
    Measure measure = own_.screen(y, f);
    const Vector x = units_.cwiseProduct(y);
    if (measure.residual == infinity || !original_.evaluate(x, f_)) return {};
    const Measure original = original_.screen(x, f_);
    measure.residual = original.residual;
    return has_tolerance_ ? original : measure;
  }
  [[nodiscard]] Measure examine(const Vector& y, const Vector& f) const override {
    Measure measure = judge(original_, units_.cwiseProduct(y), f_).measure;
    if (!has_tolerance_) measure.error = own_.screen(y, f).error;
    return measure;
  }
  [[nodiscard]] std::vector<Vector> purified(const Vector& y, const Vector& f) const override {
    return own_.purified(y, f);
  }
  [[nodiscard]] bool aims_beyond_verdict() const override { return !has_tolerance_; }
  [[nodiscard]] std::string describe() const override { return original_.describe(); }

 private:
  const Criterion& original_;
  LinearCriterion own_;
  const Vector& units_;
  bool has_tolerance_;
  mutable Vector f_;
};

}  // namespace perpend
