#include "driver.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <iterator>
#include <perpend/io.hpp>

#include "../process.hpp"
#include "../report.hpp"
#include "../subcommand.hpp"
#include "keywords.hpp"
#include "solve_model.hpp"

namespace perpend::command {
namespace {

/// AMPL's solve_result_num: 0-99 solved, 200-299 infeasible, 400-499 a limit, 500-599 a failure.
int result_code(Status status) {
  switch (status) {
    case Status::solved:
      return 0;
    case Status::infeasible:
      return 200;
    case Status::iteration_limit:
      return 400;
    case Status::time_limit:
      return 401;
    case Status::interrupted:
      return 402;
    case Status::stalled:
      return 500;
    case Status::evaluation_error:
      break;
  }
  return 501;
}

std::string solve_message(const ModelSolution& solution) {
  std::string message = fmt::format("Perpend {}: {}", version(), summary_text(solution.result));
  if (!solution.result.solved()) message += solution.result.message + "\n";
  for (const std::string& note : solution.notes) message += "Note: " + note + ".\n";
  return message;
}

/// The library's own writer ignores write errors, and leaves out the result code unless the header asks for it.
std::string sol_text(const NlModel& model, const ModelSolution& solution) {
  const std::vector<long> options = model.header_options.empty() ? std::vector<long>{1, 1, 0} : model.header_options;
  const bool has_tolerance = options.size() >= 2 && options[1] == 3;
  const Vector& x = solution.variables;
  // The counts are of constraints, dual values, variables and primal values.
  std::string text = fmt::format("{}\nOptions\n{}\n{}\n{}\n{}\n{}\n{}\n", solve_message(solution),
                                 options.size() + (has_tolerance ? 2 : 0), fmt::join(options, "\n"),
                                 model.constraints.size(), solution.row_values.size(), x.size(), x.size());
  if (has_tolerance) text += fmt::format("{}\n", model.bound_tolerance);
  for (const Vector* values : {&solution.row_values, &x}) {
    for (const double value : *values) fmt::format_to(std::back_inserter(text), "{}\n", value);
  }
  return text + fmt::format("objno 0 {}\n", result_code(solution.result.status));
}

}  // namespace

int run_for_ampl(const std::vector<std::string>& words) {
  if (words.empty()) throw UsageError("the model is missing: use 'perpend STUB -AMPL', which reads STUB.nl");
  const Keywords keywords = read_keywords({words.begin() + 1, words.end()});
  std::filesystem::path file = words[0] + ".nl";
  if (words[0].ends_with(".nl") && !exists(file)) file = words[0];
  const NlModel model = read_nl(file);
  require_writable(file.replace_extension(".sol"));

  ModelSolution solution = solve_model(model, WatchedSolve(keywords.options, keywords.verbose).options());

  if (!keywords.ignored.empty())
    solution.notes.push_back(fmt::format("these options of PATH are ignored: {}", fmt::join(keywords.ignored, ", ")));
  replace_file(file, sol_text(model, solution));
  // AMPL prints the message itself, but Pyomo shows only this output.
  fmt::print("{}", solve_message(solution));
  return exit_success;
}

}  // namespace perpend::command
