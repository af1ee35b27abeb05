// Measures Perpend, and the yardsticks that need no other package. The first word says what:
//
//   solve [METHOD LINEAR_SOLVER THREADS]   a cold solve; its value is the time of one product with the matrix
//   default                                the same with no tolerance, on a family or on the growth `economy`
//   warm                                   a re-solve after the obstacle moves by a cell
//   qp, hinted                             a cold solve of a family of Qps, without its hints or with them
//   step                                   a re-solve of one, with hints, after its load grows by a tenth
//   row                                    a cold solve of a plain family as a Qp with one row that is not active
//   horizon cold|warm BOUND                a step of `mpc` in closed loop, with this bound on the states
//   cholmod                                one analyse, factor and solve, with no bounds
//   put, dgtsv                             american_put.hpp
#include <cholmod.h>

#include <algorithm>
#include <cmath>
#include <perpend/solve.hpp>
#include <perpend/solver.hpp>
#include <problems/families.hpp>
#include <problems/generators.hpp>
#include <problems/nonlinear.hpp>
#include <stdexcept>
#include <utility>

#include "american_put.hpp"
#include "harness.hpp"

namespace perpend::benchmark {
namespace {

double product_seconds(const SparseMatrix& matrix) {
  const Vector x = Vector::Ones(matrix.cols());
  Vector product(matrix.rows());
  std::vector<double> times(9);
  for (double& time : times) time = seconds_of([&] { product.noalias() = matrix * x; });
  return median(times);
}

Measurement cold_solve(const Request& request) {
  const Lcp problem = load(request);
  Options options{.tolerance = request.tolerance};
  if (!request.words.empty() && request.words[0] == "default") options.tolerance.reset();
  if (request.words.size() > 1) {
    options.method = parse_method(request.words.at(1));
    options.linear_solver = parse_linear_solver(request.words.at(2));
    options.threads = std::stoi(request.words.at(3));
  }
  Vector x;
  Measurement measurement = time_solves(request, [&] {
    Result result = solve(problem, options);
    x.swap(result.x);
    return result.iterations;
  });
  measurement.n = x.size();
  measurement.residual = natural_residual(problem, x);
  measurement.value = product_seconds(problem.M);
  return measurement;
}

Measurement solve_economy(const Request& request) {
  const problems::NonlinearCase economy = problems::growth_economy(request.size);
  Result result;
  Measurement measurement = time_solves(request, [&] {
    result = solve(economy.problem, economy.starts.front());
    return result.iterations;
  });
  measurement.n = result.x.size();
  // The natural residual at x is that of the constant function F(x).
  Lcp frozen{SparseMatrix(measurement.n, measurement.n), Vector::Zero(measurement.n), economy.problem.lower,
             economy.problem.upper};
  economy.problem.function(result.x, frozen.q);
  measurement.residual = natural_residual(frozen, result.x);
  return measurement;
}

/// To so many cells from its first place, which is one cell from its last.
void move_obstacle(const Request& request, int cells, Lcp& problem) {
  if (request.problem == "mesh" || request.problem == "rough") {
    problem.lower = problems::obstacle_on_mesh(request.size, cells);
    return;
  }
  for (Vector* bounds : {&problem.lower, &problem.upper}) {
    if (bounds->size() > 0) std::ranges::rotate(bounds->data(), bounds->data() + 1, bounds->data() + bounds->size());
  }
}

Measurement warm_solve(const Request& request) {
  constexpr int moves = 5;
  Lcp problem = load(request);
  Solver solver(problem, {.tolerance = request.tolerance});
  Result result = solver.solve();
  Measurement measurement{.n = result.x.size()};
  std::vector<double> times(moves);
  for (int cells = 0; double& time : times) {
    move_obstacle(request, ++cells, problem);
    time = seconds_of([&] {
      solver.update_bounds(problem.lower, problem.upper);
      result = solver.solve();
    });
    measurement.iterations = std::max(measurement.iterations, result.iterations);
    measurement.residual = std::max(measurement.residual, natural_residual(problem, result.x));
  }
  measurement.seconds = median(times);
  measurement.peak_bytes = peak_resident_bytes();
  return measurement;
}

double program_residual(const Qp& program, const Result& result) {
  Vector point(result.x.size() + result.multipliers.size());
  point << result.x, result.multipliers;
  return natural_residual(optimality_conditions(program), point);
}

Measurement cold_program(const Request& request, const Qp& program, Hints hints = {}) {
  const Options options{.tolerance = request.tolerance, .hints = std::move(hints)};
  Result result;
  Measurement measurement = time_solves(request, [&] {
    result = solve(program, options);
    return result.iterations;
  });
  measurement.n = result.x.size();
  measurement.residual = program_residual(program, result);
  return measurement;
}

Measurement cold_family(const Request& request, bool hinted) {
  problems::ProgramCase made = problems::make_program(request.problem, request.size);
  return cold_program(request, made.problem, hinted ? std::move(made.hints) : Hints());
}

Measurement with_inactive_row(const Request& request) {
  const Lcp plain = load(request);
  Qp program{.P = plain.M,
             .q = plain.q,
             .A = SparseMatrix(1, plain.q.size()),
             .row_upper = Vector::Constant(1, 100),
             .lower = plain.lower};
  program.A.insert(0, 0) = program.A.insert(0, plain.q.size() - 1) = 1;
  return cold_program(request, program);
}

/// The steps lead up to the family's own load.
Measurement load_step(const Request& request) {
  constexpr int steps = 3;
  auto [program, hints] = problems::make_program(request.problem, request.size);
  const Vector full = program.q;
  Solver solver(program, {.tolerance = request.tolerance, .time_limit = request.time_limit, .hints = hints});
  Measurement measurement{.n = full.size()};
  std::vector<double> times;
  for (int left = steps; left >= 0; --left) {
    program.q = full / std::pow(1.1, left);
    Result result;
    const double time = seconds_of([&] {
      solver.update_q(program.q);
      result = solver.solve();
    });
    measurement.residual = std::max(measurement.residual, program_residual(program, result));
    if (left == steps) continue;
    times.push_back(time);
    measurement.iterations = std::max(measurement.iterations, result.iterations);
  }
  measurement.seconds = median(times);
  return measurement;
}

/// The first planned state becomes the initial one, and the target moves on by a stage.
Measurement horizon_step(const Request& request) {
  constexpr int steps = 7;
  Qp program = problems::make_program("mpc", request.size).problem;
  const Vector targets = problems::make_program("mpc", request.size + steps).problem.q;
  const Eigen::Index stage = program.q.size() / request.size;
  const Eigen::Index states = program.A.rows() / request.size;
  program.upper.reshaped(stage, request.size).bottomRows(states).setConstant(std::stod(request.words.at(2)));
  program.lower = -program.upper;
  const bool is_warm = request.words.at(1) == "warm";
  const Options options{.tolerance = request.tolerance, .time_limit = request.time_limit};
  Solver solver(program, options);
  Result result = solver.solve();
  Measurement measurement{.n = result.x.size()};
  std::vector<double> times;
  for (int step = 1; step <= steps; ++step) {
    Vector state = Vector::Zero(measurement.n);
    state.head(stage) = result.x.head(stage);
    program.row_upper.head(states) = -(program.A * state).segment(states, states);
    program.row_lower = program.row_upper;
    program.q = targets.segment(step * stage, measurement.n);
    times.push_back(seconds_of([&] {
      if (is_warm) {
        solver.update_q(program.q);
        solver.update_row_bounds(program.row_lower, program.row_upper);
      }
      result = is_warm ? solver.solve() : solve(program, options);
    }));
    measurement.iterations = std::max(measurement.iterations, result.iterations);
    measurement.residual = std::max(measurement.residual, program_residual(program, result));
  }
  measurement.seconds = median(times);
  return measurement;
}

/// Returns the x with Mx = q.
Vector solve_with_cholmod(Lcp& problem) {
  const auto n = static_cast<std::size_t>(problem.q.size());
  cholmod_sparse matrix{};
  matrix.nrow = matrix.ncol = n;
  matrix.nzmax = problem.M.nonZeros();
  matrix.p = problem.M.outerIndexPtr();
  matrix.i = problem.M.innerIndexPtr();
  matrix.x = problem.M.valuePtr();
  matrix.stype = matrix.sorted = matrix.packed = 1;
  cholmod_dense right{};
  right.nrow = right.nzmax = right.d = n;
  right.ncol = 1;
  right.x = problem.q.data();
  matrix.xtype = right.xtype = CHOLMOD_REAL;

  cholmod_common common;
  cholmod_start(&common);
  cholmod_factor* factor = cholmod_analyze(&matrix, &common);
  cholmod_factorize(&matrix, factor, &common);
  cholmod_dense* solution = cholmod_solve(CHOLMOD_A, factor, &right, &common);
  if (!solution) throw std::runtime_error("CHOLMOD failed");
  Vector x = Eigen::Map<Vector>(static_cast<double*>(solution->x), problem.q.size());
  cholmod_free_dense(&solution, &common);
  cholmod_free_factor(&factor, &common);
  cholmod_finish(&common);
  return x;
}

Measurement linear_solve(const Request& request) {
  Lcp problem = load(request);
  randomize_q(problem);
  Vector x;
  Measurement measurement = time_solves(request, [&] {
    x = solve_with_cholmod(problem);
    return 1;
  });
  measurement.n = x.size();
  measurement.residual = relative_linear_residual(problem, -x);
  return measurement;
}

Measurement measure_perpend(const Request& request) {
  const std::string what = request.words.empty() ? "solve" : request.words[0];
  if (request.problem == "economy") return solve_economy(request);
  if (what == "solve" || what == "default") return cold_solve(request);
  if (what == "warm") return warm_solve(request);
  if (what == "qp" || what == "hinted") return cold_family(request, what == "hinted");
  if (what == "step") return load_step(request);
  if (what == "horizon") return horizon_step(request);
  if (what == "row") return with_inactive_row(request);
  if (what == "cholmod") return linear_solve(request);
  if (what == "put") return price_put_with_solver(request);
  if (what == "dgtsv") return price_put_with_dgtsv(request);
  throw std::invalid_argument("cannot measure '" + what +
                              "'; choose solve, default, warm, qp, hinted, step, horizon, row, cholmod, put or dgtsv");
}

}  // namespace
}  // namespace perpend::benchmark

int main(int argc, char** argv) {
  return perpend::benchmark::run_measurement(argc, argv, perpend::benchmark::measure_perpend);
}
