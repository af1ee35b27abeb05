// Measures Siconos's Lemke on a problem with x >= 0. It is handed the dense matrix that it needs, outside the timing.
#include <LinearComplementarityProblem.h>
#include <NonSmoothDrivers.h>
#include <NumericsMatrix.h>
#include <SolverOptions.h>
#include <lcp_cst.h>

#include <cmath>
#include <stdexcept>

#include "harness.hpp"

namespace perpend::benchmark {
namespace {

Measurement measure_siconos(const Request& request) {
  Lcp problem = load(request);
  const auto n = static_cast<int>(problem.q.size());
  for (int i = 0; i < n; ++i) {
    if (lower_bound_of(problem, i) != 0 || std::isfinite(upper_bound_of(problem, i)))
      throw std::invalid_argument("Siconos's Lemke takes no bounds other than x >= 0");
  }
  LinearComplementarityProblem dense{n, NM_create(NM_DENSE, n, n), problem.q.data()};
  Eigen::Map<Eigen::MatrixXd>(dense.M->matrix0, n, n) = problem.M;

  Vector x(n);
  Vector w(n);
  Measurement measurement = time_solves(request, [&] {
    SolverOptions* options = solver_options_create(SICONOS_LCP_LEMKE);
    options->dparam[SICONOS_DPARAM_TOL] = request.tolerance;
    options->iparam[SICONOS_IPARAM_MAX_ITER] = 100 * n + 1000;
    x.setZero();
    linearComplementarity_driver(&dense, x.data(), w.data(), options);
    const int pivots = options->iparam[SICONOS_IPARAM_ITER_DONE];
    solver_options_delete(options);
    return pivots;
  });
  NM_free(dense.M);
  measurement.n = n;
  measurement.residual = natural_residual(problem, x);
  return measurement;
}

}  // namespace
}  // namespace perpend::benchmark

int main(int argc, char** argv) {
  return perpend::benchmark::run_measurement(argc, argv, perpend::benchmark::measure_siconos);
}
