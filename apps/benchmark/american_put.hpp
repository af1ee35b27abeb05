// An American put with spot and strike 100, rate 0.05, volatility 0.2 and a year to run, as 1,000 tridiagonal LCPs.
#pragma once

#include "harness.hpp"

namespace perpend::benchmark {

/// The request's size is the number of nodes. Both give the seconds a step spent in the solver, and the price as
/// `value`.
Measurement price_put_with_solver(const Request& request);
/// One linear solve a step, clipped afterwards: the yardstick for time, though not the LCP's solution.
Measurement price_put_with_dgtsv(const Request& request);

}  // namespace perpend::benchmark
