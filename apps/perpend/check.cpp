#include <fmt/format.h>

#include <perpend/perpend.hpp>
#include <span>

#include "inputs.hpp"
#include "report.hpp"
#include "subcommand.hpp"

namespace perpend::command {
namespace {

Eigen::Index unknowns(const StoredProblem& stored) {
  const Lcp* plain = std::get_if<Lcp>(&stored.problem);
  return plain ? plain->M.cols() : std::get<Vlcp>(stored.problem).N.cols();
}

int run_check(const Arguments& arguments) {
  const std::span operands(arguments.operands());
  if (operands.size() < 2) throw UsageError("name a problem, and then the file of x");
  const std::optional<double> tolerance = arguments.real("tol");
  ProblemFiles files = locate_problem(operands.first(operands.size() - 1), arguments);
  files.x0.clear();

  const StoredProblem stored = read_problem(files);
  const Vector x = read_vector(operands.back(), unknowns(stored));
  const Verdict verdict = std::visit([&](const auto& problem) { return check(problem, x, tolerance); }, stored.problem);

  if (arguments.has("json"))
    fmt::print("{}", json_text(verdict, x.size()));
  else if (verdict.solved)
    fmt::print("{}\n", verdict.message);
  else
    fmt::print("{} That is entry {} of {}.\n", verdict.message, verdict.worst + 1, operands.back());
  return verdict.solved ? exit_success : exit_not_solved;
}

}  // namespace

Subcommand check_subcommand() {
  return {
      .name = "check",
      .summary = "Judge anyone's answer by the test that solve applies to its own",
      .usages = {"FOLDER X_FILE [OPTIONS]", "MATRIX_FILE Q_FILE X_FILE [OPTIONS]"},
      .flags = {lower_flag(), upper_flag(), tolerance_flag(), json_flag()},
      .notes =
          "x must lie inside its bounds. Its natural residual is the largest\n"
          "|median(x_i - lower_i, F_i(x), x_i - upper_i)|, where for a vertical LCP F_i is the least row of block i.\n"
          "Exit codes: 0 a solution, 1 not a solution, 2 bad input or usage.\n",
      .run = run_check,
  };
}

}  // namespace perpend::command
