#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>
#include <perpend/perpend.hpp>
#include <system_error>
#include <utility>

#include "ampl/solve_model.hpp"
#include "inputs.hpp"
#include "process.hpp"
#include "report.hpp"
#include "subcommand.hpp"

namespace perpend::command {
namespace {

bool name_one_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  std::error_code error;
  if (is_other(status(a, error))) return false;
  const std::filesystem::path place = weakly_canonical(absolute(a), error);
  return !error && place == weakly_canonical(absolute(b), error);
}

/// Finds a bad output path before the solve, not after it. Returns the stream that is free for the summary.
std::FILE* prepare_outputs(const Arguments& arguments) {
  std::FILE* summary = stdout;
  std::vector<std::string> earlier;
  for (const std::string flag : {"output", "certificate", "multipliers", "velocities", "contacts"}) {
    const auto file = arguments.text(flag);
    if (!file) continue;
    require_writable(*file);
    for (const std::string& other : earlier)
      if (name_one_file(*arguments.text(other), *file))
        throw UsageError(fmt::format("--{} and --{} name the same file", other, flag));
    earlier.push_back(flag);
    if (!is_standard_output(*file)) continue;
    if (arguments.has("json")) throw UsageError("--json and --" + flag + " cannot share the standard output");
    summary = stderr;
  }
  return summary;
}

void print_notes(const std::vector<std::string>& notes) {
  for (const std::string& note : notes) std::fprintf(stderr, "Note: %s.\n", note.c_str());
}

/// Adds the hints, if the problem is a folder.
Options with_hints(Options options, const Arguments& arguments, Eigen::Index unknowns) {
  if (arguments.operands().size() != 1) return options;
  StoredHints stored = read_hints(arguments.operands()[0], unknowns);
  print_notes(stored.notes);
  options.hints = std::move(stored.hints);
  return options;
}

Result solve_stored(const ProblemFiles& files, const Arguments& arguments, const Options& options, bool verbose) {
  const StoredProblem stored = read_problem(files);
  const WatchedSolve watched(with_hints(options, arguments, unknowns_of(stored)), verbose);
  return std::visit([&](const auto& problem) { return solve(problem, stored.x0, watched.options()); }, stored.problem);
}

Result solve_qp(const QpFiles& files, const Arguments& arguments, const Options& options, bool verbose) {
  const StoredQp stored = read_qp(files);
  const WatchedSolve watched(with_hints(options, arguments, stored.problem.P.cols()), verbose);
  return solve(stored.problem, stored.x0, watched.options());
}

Result solve_friction(const StoredFriction& stored, const Arguments& arguments, const Options& options, bool verbose) {
  const GlobalFriction* global = std::get_if<GlobalFriction>(&stored.problem);
  const bool may_have_hints = global != nullptr && std::filesystem::is_directory(arguments.operands()[0]);
  const WatchedSolve watched(may_have_hints ? with_hints(options, arguments, global->M.cols()) : options, verbose);
  return std::visit([&](const auto& problem) { return solve(problem, stored.x0, watched.options()); }, stored.problem);
}

Vector states_as_numbers(const std::vector<ContactState>& contacts) {
  Vector numbers(contacts.size());
  std::ranges::transform(contacts, numbers.data(), [](ContactState state) { return static_cast<int>(state); });
  return numbers;
}

/// `variables` gets all of the file's, which are more than the report counts if the modelling system added some.
Result solve_nl(const Arguments& arguments, const Options& options, bool verbose, Vector& variables) {
  for (const std::string flag : {"lower", "upper", "certificate"}) {
    if (arguments.has(flag)) throw UsageError("--" + flag + " does not apply to a .nl file");
  }
  NlModel model = read_nl(arguments.operands()[0]);
  if (const auto file = arguments.text("x0")) model.start = read_start(*file, model.start.size());
  const ModelSolution solution = solve_model(model, WatchedSolve(options, verbose).options());
  print_notes(solution.notes);
  variables = solution.variables;
  return solution.result;
}

bool names_nl_file(const std::vector<std::string>& operands) {
  std::error_code error;
  return operands.size() == 1 && operands[0].ends_with(".nl") && !std::filesystem::is_directory(operands[0], error);
}

int run_solve(const Arguments& arguments) {
  const Options options = solver_options(arguments);
  const bool is_model = names_nl_file(arguments.operands());
  std::FILE* summary = prepare_outputs(arguments);
  const std::optional<StoredFriction> friction = load_friction(arguments.operands(), arguments, true);
  const std::optional<QpFiles> qp = locate_qp(arguments.operands(), arguments);
  const ProblemFiles files =
      is_model || qp || friction ? ProblemFiles() : locate_problem(arguments.operands(), arguments);
  const bool verbose = arguments.has("verbose");

  Vector variables;
  const Result result = [&] {
    if (is_model) return solve_nl(arguments, options, verbose, variables);
    if (friction) return solve_friction(*friction, arguments, options, verbose);
    return qp ? solve_qp(*qp, arguments, options, verbose) : solve_stored(files, arguments, options, verbose);
  }();

  if (verbose) std::fputs(attempts_text(result).c_str(), stderr);
  if (const auto file = arguments.text("output")) write_vector(*file, is_model ? variables : result.x);
  if (const auto file = arguments.text("multipliers")) write_vector(*file, result.multipliers);
  if (const auto file = arguments.text("velocities")) write_vector(*file, result.velocities);
  if (const auto file = arguments.text("contacts")) write_vector(*file, states_as_numbers(result.contacts));
  if (const auto file = arguments.text("certificate"); file && result.status == Status::infeasible)
    write_vector(*file, result.certificate);
  if (arguments.has("json")) {
    fmt::print("{}", json_text(result));
  } else {
    fmt::print(summary, "{}", summary_text(result));
    // A Qp's message says so if its convexity was taken on trust.
    if (verbose || qp || !result.solved()) fmt::print(summary, "{}\n", result.message);
  }
  return result.solved() ? exit_success : exit_not_solved;
}

}  // namespace

Subcommand solve_subcommand() {
  std::vector<Flag> flags = solver_flags();
  flags.insert(flags.begin(),
               {lower_flag(), upper_flag(), {"x0", "FILE", "the start (default: 0), clipped to the bounds"}});
  flags.insert(flags.end(),
               {{"output", "FILE", "write the solution, or else the best point found"},
                {"multipliers", "FILE", "write those of a quadratic program's rows"},
                {"velocities", "FILE", "write v, of a global friction problem"},
                {"contacts", "FILE", "write each frictional contact's state: 0 open, 1 sticking, 2 sliding"},
                {"certificate", "FILE", "write the proof, if the problem is infeasible"},
                json_flag(),
                {"verbose", "", "print every iteration, and the methods that ran, on standard error"}});
  return {
      .name = "solve",
      .summary = "Solve a problem with F(x) = Mx + q, a quadratic program, friction or an AMPL model",
      .usages = {"FOLDER [OPTIONS]", "MATRIX_FILE Q_FILE [OPTIONS]", "FCLIB.hdf5 [OPTIONS]", "MODEL.nl [OPTIONS]"},
      .flags = flags,
      .notes =
          "A folder holds M.mtx and q.mtx, and perhaps lower.mtx, upper.mtx and x0.mtx. Files are Matrix Market\n"
          "or plain tables of numbers. A bound of inf, or of magnitude 1e20 or more, is infinite.\n"
          "With blocks.mtx, the sizes of the blocks of rows in M.mtx, it is a vertical LCP.\n"
          "With P.mtx in place of M.mtx it is a quadratic program: minimize x'Px/2 + q'x within the bounds,\n"
          "and with A.mtx also subject to row_lower.mtx <= Ax <= row_upper.mtx.\n"
          "With W.mtx, q.mtx and mu.mtx it is contact with Coulomb friction, u = Wr + q, and x is r. With M.mtx,\n"
          "H.mtx, f.mtx, offset.mtx and mu.mtx it is the same with Mv = Hr + f and u = H'v + offset.\n"
          "coordinates.mtx with components.mtx, or near_null_space.mtx, can speed up elasticity.\n"
          "Ctrl-C stops at the next iteration and keeps the best point.\n"
          "Exit codes: 0 solved, 1 not solved, 2 bad input or usage.\n\n" +
          solver_notes(),
      .run = run_solve,
  };
}

}  // namespace perpend::command
