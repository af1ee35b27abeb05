// Calls everything that returns Eigen objects, then computes with them, resizes them and frees them. If the library
// had allocated one in its own way, this would crash. Each new function of that kind belongs here.
#include <cstdio>
#include <exception>
#include <filesystem>
#include <fstream>
#include <limits>
#include <perpend/perpend.hpp>
#include <stdexcept>
#include <vector>

namespace {

using perpend::Vector;

void expect(bool holds, const char* what) {
  if (!holds) throw std::runtime_error(what);
}

void use_up(Vector& made, const Vector& expected, const char* what) {
  expect(made.size() == expected.size(), what);
  made -= expected;  // With aligned vector instructions, where the flags allow them.
  expect(made.norm() < 1e-9, what);
  made.conservativeResize(3 * made.size() + 1);
}

void use_up(perpend::SparseMatrix& made, int n, const char* what) {
  Vector diagonal = made.diagonal();
  use_up(diagonal, Vector::Constant(n, 2), what);
  made.resizeNonZeros(4 * n);
  made.resize(n + 1, n + 1);
}

/// 2x - 1 on [0, 1] is solved by x = 1/2.
perpend::Lcp halves(int n) {
  perpend::Lcp problem{.q = Vector::Constant(n, -1), .lower = Vector::Zero(n), .upper = Vector::Ones(n)};
  problem.M.resize(n, n);
  problem.M.setIdentity();
  problem.M *= 2;
  return problem;
}

void solve_plain(int n) {
  const perpend::Lcp problem = halves(n);
  for (const bool warm : {false, true}) {
    perpend::Result result = warm ? perpend::solve(problem, problem.upper) : perpend::solve(problem);
    expect(result.solved() && perpend::check(problem, result.x).solved, "solve");
    use_up(result.x, Vector::Constant(n, 0.5), "Result::x");
    use_up(result.f, Vector::Zero(n), "Result::f");
  }

  perpend::Lcp hopeless{.M = -problem.M, .q = problem.q};
  perpend::Result refuted = perpend::solve(hopeless);
  expect(!refuted.solved(), "an infeasible problem");
  use_up(refuted.certificate, Vector(refuted.certificate), "Result::certificate");
}

void solve_vertical(int n) {
  const perpend::Lcp plain = halves(n);
  const perpend::Vlcp problem{plain.M, plain.q, std::vector<int>(n, 1), plain.lower};
  perpend::Result result = perpend::solve(problem, plain.upper, {.tolerance = 1e-12});
  expect(result.solved() && perpend::check(problem, result.x).solved, "solve a Vlcp");
  use_up(result.x, Vector::Constant(n, 0.5), "a Vlcp's x");
  use_up(result.f, Vector::Zero(n), "a Vlcp's f");
}

/// The callbacks assign whole objects, and so free and allocate what they are handed.
void solve_nonlinear(int n) {
  const perpend::Lcp plain = halves(n);
  perpend::Mcp problem{.lower = plain.lower, .upper = plain.upper};
  problem.function = [](const Vector& x, Vector& f) { f = Vector(x.array().square() + x.array() - 0.75); };
  for (const bool with_jacobian : {false, true}) {
    if (with_jacobian) {
      problem.jacobian = [&](const Vector& x, perpend::SparseMatrix& J) {
        J = plain.M;
        J.coeffs() = 2 * x.array() + 1;
      };
      expect(perpend::check_jacobian(problem, Vector::Constant(n, 0.3)).passed, "check_jacobian");
    }
    perpend::Result result = perpend::solve(problem, plain.upper, {.tolerance = 1e-12});
    expect(result.solved() && perpend::check(problem, result.x, 1e-12).solved, "solve an Mcp");
    use_up(result.x, Vector::Constant(n, 0.5), "an Mcp's x");
    use_up(result.f, Vector::Zero(n), "an Mcp's f");
  }
}

void solve_operator(int n) {
  const perpend::Lcp plain = halves(n);
  const perpend::OperatorLcp problem{[](const Vector& x, Vector& y) { y = Vector(2 * x); }, plain.q};
  perpend::Solver solver(problem);
  for (const bool once : {false, true}) {
    perpend::Result result = once ? perpend::solve(problem, plain.upper) : solver.solve();
    expect(result.solved() && perpend::check(problem, result.x).solved, "solve an OperatorLcp");
    use_up(result.x, Vector::Constant(n, 0.5), "an OperatorLcp's x");
    use_up(result.f, Vector::Zero(n), "an OperatorLcp's f");
  }
}

/// The friction of 2r - 1 is at its limit.
void solve_friction(const std::filesystem::path& folder, int contacts) {
  const int n = 2 * contacts;
  const perpend::Lcp plain = halves(n);
  const perpend::Friction local{plain.M, plain.q, Vector::Ones(contacts)};
  const perpend::GlobalFriction global{plain.M, plain.M, plain.q, Vector::Zero(n), local.mu};
  for (perpend::Result result : {perpend::solve(local), perpend::Solver(local).solve(), perpend::solve(global)}) {
    expect(perpend::check(local, result.x).solved && perpend::check(global, result.x).solved, "solve with friction");
    use_up(result.x, Vector::Constant(n, 0.5), "the forces");
    use_up(result.velocities, Vector::Zero(result.velocities.size()), "Result::velocities");
  }

  perpend::write_problem(folder, global, plain.upper);
  perpend::StoredFriction stored =
      perpend::read_friction(perpend::friction_files(folder).value_or(perpend::FrictionFiles()));
  auto& read = std::get<perpend::GlobalFriction>(stored.problem);
  use_up(read.M, n, "GlobalFriction::M");
  use_up(read.H, n, "GlobalFriction::H");
  for (const auto part : {&perpend::GlobalFriction::f, &perpend::GlobalFriction::offset, &perpend::GlobalFriction::mu})
    use_up(read.*part, global.*part, "a GlobalFriction's vectors");
  use_up(stored.x0, plain.upper, "StoredFriction::x0");
}

void solve_repeatedly(int n) {
  const perpend::Lcp problem = halves(n);
  perpend::Solver solver(problem);
  perpend::Result result = solver.solve();
  use_up(result.x, Vector::Constant(n, 0.5), "Solver::solve");
  solver.update_q(Vector(problem.q / 2));
  solver.update_matrix(perpend::SparseMatrix(2 * problem.M));
  result = solver.solve(problem.upper);
  use_up(result.x, Vector::Constant(n, 0.125), "Solver::solve from a start");
  solver.update_bounds(problem.upper);
  result = solver.solve();
  use_up(result.f, Vector::Constant(n, 3.5), "a Solver's f");

  solver = perpend::Solver(perpend::Vlcp{problem.M, problem.q, std::vector<int>(n, 1)});
  result = solver.solve();
  use_up(result.x, Vector::Constant(n, 0.5), "a vertical Solver's x");

  const perpend::Mcp cubes{.function = [](const Vector& x, Vector& f) { f = Vector(x.array().cube() - 8); }};
  solver = perpend::Solver(cubes, problem.upper, {.tolerance = 1e-12});
  result = solver.solve();
  use_up(result.x, Vector::Constant(n, 2), "a nonlinear Solver's x");
}

void differentiate(int n) {
  perpend::Solver solver(halves(n));
  solver.solve();
  perpend::Derivative derivative = solver.derivative({.q = Vector::Ones(n)});
  use_up(derivative.x, Vector::Constant(n, -0.5), "Derivative::x");
  perpend::Adjoint adjoint = solver.adjoint(Vector::Ones(n));
  use_up(adjoint.q, Vector::Constant(n, -0.5), "Adjoint::q");
  use_up(adjoint.lower, Vector::Zero(n), "Adjoint::lower");
  use_up(adjoint.upper, Vector::Zero(n), "Adjoint::upper");
}

/// The least x'x - sum(x) with 2x <= 1/2 has x and the multipliers at 1/4.
void solve_quadratic(const std::filesystem::path& folder, int n) {
  const perpend::Lcp plain = halves(n);
  const perpend::Qp problem{plain.M, plain.q, plain.M, -plain.upper, plain.upper / 2, plain.lower, plain.upper};
  perpend::Solver solver(problem);
  for (const bool once : {false, true}) {
    perpend::Result result = once ? perpend::solve(problem) : solver.solve();
    expect(perpend::check(problem, result.x).solved && perpend::check(problem, result.x, result.multipliers).solved,
           "solve a Qp");
    use_up(result.x, Vector::Constant(n, 0.25), "a Qp's x");
    use_up(result.f, Vector::Zero(n), "a Qp's f");
    use_up(result.multipliers, Vector::Constant(n, 0.25), "Result::multipliers");
  }

  perpend::write_problem(folder, problem, problem.upper);
  perpend::StoredQp stored = perpend::read_qp(perpend::qp_files(folder).value_or(perpend::QpFiles()));
  use_up(stored.problem.P, n, "Qp::P");
  use_up(stored.problem.A, n, "Qp::A");
  for (const auto part :
       {&perpend::Qp::q, &perpend::Qp::row_lower, &perpend::Qp::row_upper, &perpend::Qp::lower, &perpend::Qp::upper}) {
    use_up(stored.problem.*part, problem.*part, "a Qp's vectors");
  }
  use_up(stored.x0, problem.upper, "StoredQp::x0");

  perpend::write_hints(folder, {problem.q, {}, problem.q});
  perpend::Hints hints = perpend::read_hints(folder, n).hints;
  expect(perpend::solve(problem, {.hints = hints}).solved(), "solve with hints");
  for (Eigen::MatrixXd* table : {&hints.coordinates, &hints.near_null_space}) {
    *table -= problem.q;
    expect(table->norm() == 0, "read_hints");
    table->resize(n + 1, 2);
  }
}

void read_files(const std::filesystem::path& folder, int n) {
  const perpend::Lcp problem = halves(n);
  perpend::write_problem(folder, problem, problem.upper);
  Vector q = perpend::read_vector(folder / "q.mtx");
  use_up(q, problem.q, "read_vector");
  perpend::SparseMatrix matrix = perpend::read_matrix(folder / "M.mtx");
  use_up(matrix, n, "read_matrix");

  perpend::StoredProblem stored = perpend::read_problem(folder);
  auto& plain = std::get<perpend::Lcp>(stored.problem);
  use_up(plain.M, n, "Lcp::M");
  use_up(plain.q, problem.q, "Lcp::q");
  use_up(plain.lower, problem.lower, "Lcp::lower");
  use_up(plain.upper, problem.upper, "Lcp::upper");
  use_up(stored.x0, problem.upper, "StoredProblem::x0");

  perpend::write_problem(folder, perpend::Vlcp{problem.M, problem.q, std::vector<int>(n, 1), problem.lower});
  perpend::StoredProblem stacked = perpend::read_problem(folder);
  auto& vertical = std::get<perpend::Vlcp>(stacked.problem);
  use_up(vertical.N, n, "Vlcp::N");
  use_up(vertical.q, problem.q, "Vlcp::q");
  use_up(vertical.lower, problem.lower, "Vlcp::lower");
}

/// Each standard library has its own way to read a real number.
void read_numbers(const std::filesystem::path& folder) {
  std::ofstream(folder / "numbers.txt") << "0.1\n+2.5D-1\n5e-324\n1e-999\n-1e99999\nInfinity\n";
  const double infinity = std::numeric_limits<double>::infinity();
  expect(perpend::read_vector(folder / "numbers.txt") == Vector{{0.1, 0.25, 0x1p-1074, 0, -infinity, infinity}},
         "read numbers");
  perpend::Options options;
  perpend::set_parameter(options, "multilevel.strength", "3.75e-1");
  expect(options.multilevel.strength == 0.375, "set_parameter");
}

}  // namespace

int main(int argc, char** argv) {
  try {
    expect(argc == 2, "usage: client SCRATCH_FOLDER");
    // Several sizes, so that no allocation is well aligned by luck alone.
    for (const int n : {1, 7, 18, 33, 100, 301}) {
      solve_plain(n);
      solve_vertical(n);
      solve_nonlinear(n);
      solve_operator(n);
      solve_repeatedly(n);
      differentiate(n);
      solve_quadratic(argv[1], n);
      solve_friction(argv[1], n);
      read_files(argv[1], n);
    }
    read_numbers(argv[1]);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "failed: %s\n", error.what());
    return 1;
  }
}
