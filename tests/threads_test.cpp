#include <doctest/doctest.h>

#include <array>
#include <latch>
#include <perpend/solve.hpp>
#include <thread>

#include "support/hard_lcp.hpp"

namespace perpend::test {
namespace {

struct Job {
  Lcp problem;
  Options options;
};

/// Between them, these reach every linear solver and every fallback.
std::vector<Job> jobs_for(int seed) {
  Random random(seed);
  std::vector<Job> jobs;
  for (const LinearSolver solver : {LinearSolver::automatic, LinearSolver::cholmod, LinearSolver::umfpack,
                                    LinearSolver::band, LinearSolver::iterative}) {
    for (const Method method : {Method::automatic, Method::interior_point}) {
      jobs.push_back({plant(random, grid_matrix(14 + seed)).problem, {.method = method, .linear_solver = solver}});
    }
  }
  jobs.push_back(
      {plant(random, kkt_matrix(random, 700, 1), {.boxed = true}).problem, {.method = Method::interior_point}});
  jobs.push_back({plant(random, dense_random(random, 20)).problem, {}});
  jobs.push_back({{floating_grid(10, 5 + seed), random.vector(10 * (5 + seed), -1, 0.5)}, {}});
  return jobs;
}

std::vector<Result> run(const std::vector<Job>& jobs) {
  std::vector<Result> results;
  results.reserve(jobs.size());
  for (const Job& job : jobs) results.push_back(solve(job.problem, job.options));
  return results;
}

}  // namespace

TEST_CASE("eight threads solving different problems at once get the serial answers") {
  constexpr int count = 8;
  std::array<std::vector<Result>, count> parallel;
  std::latch ready(count);
  std::vector<std::thread> threads;
  threads.reserve(count);
  for (int t = 0; t < count; ++t) {
    threads.emplace_back([&, t] {
      const std::vector<Job> jobs = jobs_for(t);
      ready.arrive_and_wait();
      parallel[t] = run(jobs);
    });
  }
  for (std::thread& thread : threads) thread.join();

  for (int t = 0; t < count; ++t) {
    const std::vector<Result> serial = run(jobs_for(t));
    for (std::size_t k = 0; k < serial.size(); ++k) {
      CAPTURE(t);
      CAPTURE(k);
      CHECK(serial[k].status == (k + 1 < serial.size() ? Status::solved : Status::infeasible));
      CHECK(parallel[t][k].status == serial[k].status);
      CHECK(parallel[t][k].iterations == serial[k].iterations);
      CHECK(distance(parallel[t][k].x, serial[k].x) == 0);
    }
  }
}

}  // namespace perpend::test
