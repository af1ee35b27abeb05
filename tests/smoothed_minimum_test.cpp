// The stand-ins for min(a, b) that hybrid, sqp and entropy use.
#include <doctest/doctest.h>

#include <array>
#include <cmath>

#include "base/fischer_burmeister.hpp"
#include "methods/papers/entropy/soft_min.hpp"
#include "methods/papers/hybrid_smoothing.hpp"
#include "support/lcp.hpp"

namespace perpend::test {
namespace {

constexpr std::array extremes{-1e150, -1.0, -1e-150, 0.0, 1e-150, 1.0, 1e150};
constexpr std::array<std::array<double, 2>, 5> bound_pairs{
    {{-0.5, inf}, {-inf, 0.7}, {-0.5, 0.7}, {-inf, inf}, {1, 1}}};

template <class Function>
doctest::Approx slope(double at, Function function) {
  constexpr double h = 1e-6;
  return doctest::Approx((function(at + h) - function(at - h)) / (2 * h)).epsilon(1e-6);
}

Linearization soft_min_of(double a, double b, double mu) {
  std::array<double, 2> shares{};
  const double value = soft_min(std::array{a, b}, mu, shares);
  return {value, shares[0], shares[1]};
}

}  // namespace

TEST_CASE("the values are those of the papers' formulas") {
  Random random(1);
  for (int k = 0; k < 200; ++k) {
    const double a = random.uniform(-2, 2);
    const double b = random.uniform(-2, 2);
    const double mu = random.uniform(0.05, 2);
    const double root = std::sqrt(std::pow((1 - mu) * (a - b), 2) + 4 * mu * mu);
    CHECK(hybrid_phi(mu, a, b).value == doctest::Approx((1 + mu) * (a + b) - root).epsilon(1e-13));
    CHECK(fischer_burmeister(a, b).value == doctest::Approx(a + b - std::sqrt(a * a + b * b)).epsilon(1e-13));
    const double sum = std::exp(-a / mu) + std::exp(-b / mu);
    CHECK(soft_min_of(a, b, mu).value == doctest::Approx(-mu * std::log(sum)).epsilon(1e-13));
  }
}

TEST_CASE("the derivatives match differences, for every kind of bound") {
  Random random(2);
  for (int k = 0; k < 500; ++k) {
    const double x = random.uniform(-2, 2);
    const double f = random.uniform(-2, 2);
    const double mu = random.uniform(0.05, 2);
    const double lower = bound_pairs[k % bound_pairs.size()][0];
    const double upper = bound_pairs[k % bound_pairs.size()][1];
    const HybridTerm phi = hybrid_phi(mu, x, f, lower, upper);
    CHECK(phi.a == slope(x, [&](double t) { return hybrid_phi(mu, t, f, lower, upper).value; }));
    CHECK(phi.b == slope(f, [&](double t) { return hybrid_phi(mu, x, t, lower, upper).value; }));
    CHECK(phi.mu == slope(mu, [&](double t) { return hybrid_phi(t, x, f, lower, upper).value; }));
    const Linearization fischer = fischer_burmeister(x, f, lower, upper);
    CHECK(fischer.a == slope(x, [&](double t) { return fischer_burmeister(t, f, lower, upper).value; }));
    CHECK(fischer.b == slope(f, [&](double t) { return fischer_burmeister(x, t, lower, upper).value; }));
    CHECK(soft_min_of(x, f, mu).a == slope(x, [&](double t) { return soft_min_of(t, f, mu).value; }));
    CHECK(soft_min_of(x, f, mu).b == slope(f, [&](double t) { return soft_min_of(x, t, mu).value; }));
  }
}

TEST_CASE("values and derivatives stay finite and in range at 1e150 and 1e-150") {
  for (const double a : extremes) {
    for (const double b : extremes) {
      const double least = std::min(a, b);
      const Linearization fischer = fischer_burmeister(a, b);
      CHECK(std::abs(fischer.value) >= 0.58 * std::abs(least));
      CHECK(std::abs(fischer.value) <= 3.42 * std::abs(least));
      CHECK((fischer.a >= 0 && fischer.b >= 0 && fischer.a + fischer.b > 0.58 && fischer.a + fischer.b < 3.42));
      for (const double mu : {1e-150, 0.5, 1e150}) {
        const HybridTerm phi = hybrid_phi(mu, a, b);
        CHECK((std::isfinite(phi.value) && std::isfinite(phi.mu) && phi.a > 0 && phi.b > 0));
        CHECK(phi.a + phi.b == doctest::Approx(2 + 2 * mu));
        const Linearization soft = soft_min_of(a, b, mu);
        CHECK((soft.value <= least && soft.value >= least - 0.7 * mu && soft.a >= 0 && soft.b >= 0));
        CHECK(soft.a + soft.b == doctest::Approx(1));
      }
    }
  }
}

TEST_CASE("a tiny argument is not lost beside a huge one") {
  CHECK(hybrid_phi(1e-308, 1e150, 1e-150).value / 2e-150 == doctest::Approx(1));
  CHECK(fischer_burmeister(1e150, 1e-150).value / 1e-150 == doctest::Approx(1));
  CHECK(soft_min_of(1e150, 1e-150, 1).value == 1e-150);
  CHECK(soft_min_of(inf, 3, 1).value == 3);
}

}  // namespace perpend::test
