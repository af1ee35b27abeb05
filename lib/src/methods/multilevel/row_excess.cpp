#include "methods/multilevel/row_excess.hpp"

#include <algorithm>
#include <cmath>

#include "verdict/linear/rows.hpp"

namespace perpend {

double row_excess(const LevelMatrix& matrix, const LevelProblem& problem, const double* f, const Flags& pressing,
                  const Team& team) {
  const double* x = problem.x.data();
  const double x_size = team.largest_of_ranges(problem.size(), [x](int begin, int end) {
    return Eigen::Map<const Vector>(x + begin, end - begin).lpNorm<Eigen::Infinity>();
  });
  const auto allowed = [x, floor = (rounding_share * x_size) + underflow_level](Index j) {
    return (backward_tolerance * std::abs(x[j])) + floor;
  };
  return team.largest_of_ranges(problem.size(), [&, a = matrix.view(), presses = pressing.data()](int begin, int end) {
    double excess = 0;
    for (Index i = begin; i < end; ++i) {
      // The diagonal term alone clears nearly every row.
      double limit = a.diagonal[i] * allowed(i);
      if (presses[i] != 0 || std::abs(f[i]) <= excess * limit) continue;
      limit += backward_tolerance * std::abs(problem.q[i]);
      for (Index k = a.rows.start[i]; k < a.rows.start[i + 1]; ++k)
        limit += std::abs(a.rows.value[k]) * allowed(a.rows.column[k]);
      excess = std::max(excess, std::abs(f[i]) / limit);
    }
    return excess;
  });
}

}  // namespace perpend
