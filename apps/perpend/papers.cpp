#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <perpend/perpend.hpp>
#include <problems/published.hpp>
#include <string>
#include <vector>

#include "subcommand.hpp"

namespace perpend::command {
namespace {

/// Prints our iterations beside a paper's. False if a row is not solved.
bool compare(const std::vector<problems::PublishedRun>& runs, const Options& options) {
  constexpr auto row = "{:9}{:>5}{:>7}{:>9}{:>6}{:>10}  {}\n";
  fmt::print(row, "problem", "n", "start", "printed", "ours", "residual", "outcome");
  int solved = 0;
  int same = 0;
  for (const auto& [name, problem, start, printed] : runs) {
    const Result result = solve(problem, Vector::Constant(problem.q.size(), start), options);
    const bool matches = result.solved() && result.iterations == printed;
    solved += result.solved() ? 1 : 0;
    same += matches ? 1 : 0;
    fmt::print(row, name, problem.q.size(), start, printed, result.iterations, fmt::format("{:.1e}", result.residual),
               fmt::format("{}{}", to_string(result.status), matches ? "" : ", DIFFERS"));
  }
  fmt::print("{} of {} rows solved, {} in the printed iterations\n", solved, runs.size(), same);
  return solved == std::ssize(runs);
}

bool rerun_hybrid() {
  fmt::print("hybrid: Table 2 of Huang, Zhang and Han; iterations to a residual of 1e-8\n");
  return compare(problems::hybrid_table(), {.method = Method::hybrid, .tolerance = 1e-8});
}

bool rerun_sqp() {
  fmt::print("sqp: Table 1 of Zhang, Chen and Zhuo; subproblems solved until a step is at most 1e-10\n");
  return compare(problems::sqp_table(), {.method = Method::sqp, .tolerance = 1e-8, .sqp = {.step_tolerance = 1e-10}});
}

struct Experiment {
  std::string_view name;
  std::string_view summary;
  bool (*run)();  ///< False if it fails where the paper reports success.
};

constexpr auto experiments = std::to_array<Experiment>({
    {"hybrid", "Murty's and Fathi's problems, beside the printed iterations", rerun_hybrid},
    {"sqp", "thirteen small LCPs, beside the printed iterations", rerun_sqp},
});

std::vector<Experiment> chosen_experiments(const std::vector<std::string>& names) {
  if (names.empty()) return {experiments.begin(), experiments.end()};
  std::vector<Experiment> chosen;
  for (const std::string& name : names) {
    const auto* found = std::ranges::find(experiments, name, &Experiment::name);
    if (found == experiments.end()) throw UsageError("there is no experiment '" + name + "'");
    chosen.push_back(*found);
  }
  return chosen;
}

int run_papers(const Arguments& arguments) {
  bool passed = true;
  const char* separator = "";
  for (const Experiment& experiment : chosen_experiments(arguments.operands())) {
    fmt::print("{}", std::exchange(separator, "\n"));
    passed = experiment.run() && passed;
  }
  return passed ? exit_success : exit_not_solved;
}

}  // namespace

Subcommand papers_subcommand() {
  std::string notes = "Experiments (default: all):\n";
  for (const Experiment& experiment : experiments)
    notes += fmt::format("  {:13}{}\n", experiment.name, experiment.summary);
  return {
      .name = "papers",
      .summary = "Rerun the experiments of the methods' papers",
      .usages = {"[EXPERIMENT...]"},
      .flags = {},
      .notes = notes + "Exit codes: 0 every row with a printed count is solved, 1 one is not, 2 bad usage.\n",
      .run = run_papers,
  };
}

}  // namespace perpend::command
