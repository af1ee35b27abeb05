#include <cmath>
#include <utility>

#include "support/mcp.hpp"

namespace perpend::test {
namespace {

using std::cos;
using std::exp;
using std::sin;
using std::sqrt;

Example bounded_below(std::string name, const Vector& lower, const Vector& start, auto formula) {
  return {std::move(name), from_formula(lower, Vector::Constant(start.size(), inf), formula), start};
}

Example equations(std::string name, const Vector& start, auto formula) {
  return bounded_below(std::move(name), Vector::Constant(start.size(), -inf), start, formula);
}

/// From the collection of More, Garbow and Hillstrom.
void add_equations(std::vector<Example>& all) {
  all.push_back(equations("rosenbrock", vec({-1.2, 1}), []<class T>(const T* x, T* f) {
    f[0] = 10.0 * (x[1] - square(x[0]));
    f[1] = 1.0 - x[0];
  }));
  all.push_back(equations("freudenstein-roth", vec({0.5, -2}), []<class T>(const T* x, T* f) {
    f[0] = x[0] - 13.0 + (((5.0 - x[1]) * x[1] - 2.0) * x[1]);
    f[1] = x[0] - 29.0 + (((x[1] + 1.0) * x[1] - 14.0) * x[1]);
  }));
  all.push_back(equations("powell singular", vec({3, -1, 0, 1}), []<class T>(const T* x, T* f) {
    f[0] = x[0] + (10.0 * x[1]);
    f[1] = sqrt(5.0) * (x[2] - x[3]);
    f[2] = square(x[1] - (2.0 * x[2]));
    f[3] = sqrt(10.0) * square(x[0] - x[3]);
  }));
  all.push_back(equations("powell badly scaled", vec({0, 1}), []<class T>(const T* x, T* f) {
    f[0] = (1e4 * x[0] * x[1]) - 1.0;
    f[1] = exp(-x[0]) + exp(-x[1]) - 1.0001;
  }));
  all.push_back(equations("brown almost linear", Vector::Constant(10, 0.5), []<class T>(const T* x, T* f) {
    f[9] = 1;
    for (int j = 0; j < 10; ++j) {
      for (int i = 0; i < 9; ++i) f[i] += (i == j ? 2.0 : 1.0) * (x[j] - 1.0);
      f[9] *= x[j];
    }
    f[9] -= 1;
  }));
  all.push_back(equations("trigonometric", Vector::Constant(10, 0.1), []<class T>(const T* x, T* f) {
    for (int i = 0; i < 10; ++i) {
      f[i] = ((i + 1.0) * (1.0 - cos(x[i]))) - sin(x[i]);
      for (int j = 0; j < 10; ++j) f[i] += 1.0 - cos(x[j]);
    }
  }));
}

/// Problems of Hock and Schittkowski, with the multipliers after the unknowns.
void add_optimality_conditions(std::vector<Example>& all) {
  all.push_back(
      bounded_below("hs71", vec({1, 1, 1, 1, 0, -inf}), vec({1, 5, 5, 1, 0, 0}), []<class T>(const T* x, T* f) {
        const T product = x[0] * x[1] * x[2] * x[3];
        const T sum = x[0] + x[1] + x[2];
        f[0] = x[3] * (x[0] + sum);
        f[1] = x[0] * x[3];
        f[2] = f[1] + 1.0;
        f[3] = x[0] * sum;
        f[4] = product - 25.0;
        for (int i = 0; i < 4; ++i) {
          f[i] -= (x[4] * product / x[i]) + (2.0 * x[5] * x[i]);
          f[5] += square(x[i]) - 10.0;
        }
      }));
  all.back().problem.upper.head(4).setConstant(5);
  all.push_back(bounded_below("hs34", Vector::Zero(5), vec({0, 1.05, 2.9, 0, 0}), []<class T>(const T* x, T* f) {
    f[0] = (x[3] * exp(x[0])) - 1.0;
    f[1] = (x[4] * exp(x[1])) - x[3];
    f[2] = -x[4];
    f[3] = x[1] - exp(x[0]);
    f[4] = x[2] - exp(x[1]);
  }));
  all.back().problem.upper.head(3) = vec({100, 100, 10});
  all.push_back(bounded_below("hs15", vec({-inf, -inf, 0, 0}), vec({-2, 1, 0, 0}), []<class T>(const T* x, T* f) {
    const T gap = x[1] - square(x[0]);
    f[0] = (-400.0 * x[0] * gap) + (2.0 * (x[0] - 1.0)) - (x[2] * x[1]) - x[3];
    f[1] = (200.0 * gap) - (x[2] * x[0]) - (2.0 * x[3] * x[1]);
    f[2] = (x[0] * x[1]) - 1.0;
    f[3] = x[0] + square(x[1]);
  }));
  all.back().problem.upper[0] = 0.5;
  all.push_back(equations("hs39", vec({2, 2, 2, 2, 0, 0}), []<class T>(const T* x, T* f) {
    f[0] = (3.0 * x[4] * square(x[0])) - (2.0 * x[5] * x[0]) - 1.0;
    f[1] = x[5] - x[4];
    f[2] = 2.0 * x[4] * x[2];
    f[3] = 2.0 * x[5] * x[3];
    f[4] = x[1] - (x[0] * square(x[0])) - square(x[2]);
    f[5] = square(x[0]) - x[1] - square(x[3]);
  }));
}

void add_complementarity_problems(std::vector<Example>& all) {
  // Degenerate, and F spans twenty orders of magnitude.
  all.push_back(bounded_below("exponential", Vector::Zero(5), Vector::Constant(5, 3), []<class T>(const T* x, T* f) {
    T sum = 0;
    for (int i = 0; i < 5; ++i) sum += square(x[i] - (i - 1.0));
    for (int i = 0; i < 5; ++i) f[i] = 2.0 * (x[i] - (i - 1.0)) * exp(sum);
  }));
  // Mathiesen's economy: one activity, then three prices.
  all.push_back(bounded_below("mathiesen", Vector::Zero(4), Vector::Ones(4), []<class T>(const T* x, T* f) {
    const T income = (5.0 * x[2]) + (3.0 * x[3]);
    f[0] = x[2] + x[3] - x[1];
    f[1] = x[0] - (0.9 * income / x[1]);
    f[2] = 5.0 - x[0] - (0.1 * income / x[2]);
    f[3] = 3.0 - x[0];
  }));
  constexpr int nodes = 60;
  const Vector hill = 0.5 - (8 * (Vector::LinSpaced(nodes, 0, 1).array() - 0.4).square());
  const auto string_over_hill = [&](const char* name, auto flux) {
    all.push_back(bounded_below(name, hill, Vector::Zero(nodes), [=]<class T>(const T* x, T* f) {
      for (int i = 0; i <= nodes; ++i) {
        const T force = flux((nodes + 1.0) * ((i < nodes ? x[i] : T(0)) - (i > 0 ? x[i - 1] : T(0))));
        if (i < nodes) f[i] += force;
        if (i > 0) f[i - 1] -= force;
      }
    }));
  };
  string_over_hill("shortest curve", [](auto slope) { return slope / sqrt(1.0 + square(slope)); });
  string_over_hill("4-laplacian", [](auto slope) { return slope * square(slope); });
}

}  // namespace

std::vector<Example> classic_models() {
  std::vector<Example> all;
  add_equations(all);
  add_optimality_conditions(all);
  add_complementarity_problems(all);
  return all;
}

}  // namespace perpend::test
