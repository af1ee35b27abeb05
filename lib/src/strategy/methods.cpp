#include "strategy/methods.hpp"

#include <algorithm>
#include <array>
#include <stdexcept>
#include <string>

#include "base/numbers.hpp"

namespace perpend {
namespace {

struct MethodInfo {
  Method method;
  std::array<bool, 4> covers;  ///< In the order of ProblemClass.
  int iterations;
};

constexpr std::array method_table{
    MethodInfo{Method::automatic, {true, true, true, true}, 0},
    MethodInfo{Method::active_set, {true, true, false, true}, 100'000},
    MethodInfo{Method::multilevel, {true, true, false, false}, 1000},
    MethodInfo{Method::hybrid, {true, true, false, false}, 2000},
    MethodInfo{Method::sqp, {true, true, false, false}, 10'000},
    MethodInfo{Method::entropy, {true, false, false, true}, 1000},
    MethodInfo{Method::smoothing, {true, true, true, false}, 1000},
    MethodInfo{Method::regularized, {true, true, true, false}, 1000},
    MethodInfo{Method::josephy_newton, {false, false, true, false}, 1000},
    MethodInfo{Method::interior_point, {true, true, false, false}, 1000},
    MethodInfo{Method::lemke, {true, true, false, false}, 1'000'000},
};

constexpr std::array<const char*, 4> class_names{"LCPs", "LCPs with upper bounds or free unknowns",
                                                 "nonlinear problems", "vertical LCPs"};

}  // namespace

ProblemClass linear_class(const Box& box) {
  const bool one_sided = (box.lower.array() > -infinity).all() && (box.upper.array() == infinity).all();
  return one_sided ? ProblemClass::lcp : ProblemClass::box_lcp;
}

void require_coverage(Method method, ProblemClass problem_class) {
  const auto column = static_cast<std::size_t>(problem_class);
  std::string others;
  for (const MethodInfo& info : method_table) {
    if (!info.covers[column]) continue;
    if (info.method == method) return;
    others.append(others.empty() ? "" : ", ").append(to_string(info.method));
  }
  throw std::invalid_argument("method " + std::string(to_string(method)) + " does not cover " + class_names[column] +
                              "; these do: " + others);
}

int named_budget(const Options& options) {
  return options.max_iterations.value_or(
      std::ranges::find(method_table, options.method, &MethodInfo::method)->iterations);
}

}  // namespace perpend
