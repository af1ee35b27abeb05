#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <perpend/io.hpp>
#include <set>

#include "inputs.hpp"
#include "isolated_solve.hpp"
#include "process.hpp"
#include "subcommand.hpp"

namespace perpend::command {
namespace {

/// One method and linear solver, over the sizes.
struct Series {
  Options options;
  std::vector<std::pair<int, IsolatedSolve>> runs{};

  /// The least-squares slope of log(figure) against log(n), over the solved runs.
  [[nodiscard]] std::optional<double> exponent(double SolveFigures::* figure) const {
    double count = 0;
    Eigen::Array4d sums = Eigen::Array4d::Zero();
    for (const auto& [size, run] : runs) {
      if (!run.solved() || run.figures.*figure <= 0) continue;
      const double x = std::log(static_cast<double>(run.figures.n));
      const double y = std::log(run.figures.*figure);
      sums += Eigen::Array4d(x, y, x * x, x * y);
      ++count;
    }
    if (count < 2) return std::nullopt;
    return (count * sums[3] - sums[0] * sums[1]) / (count * sums[2] - sums[0] * sums[0]);
  }
};

std::set<int> sizes_of(const problems::Family& family, const Arguments& arguments) {
  arguments.require("sizes");
  std::set<int> sizes;
  for (const std::string& text : arguments.texts("sizes")) {
    const int size = parse_integer("sizes", text);
    if (size < 1 || size > family.largest_size)
      throw UsageError(
          fmt::format("the size of {} must be from 1 to {}, not {}", family.name, family.largest_size, size));
    sizes.insert(size);
  }
  return sizes;
}

std::vector<Series> series_of(const Arguments& arguments) {
  const auto names = [&](const std::string& flag) {
    return arguments.has(flag) ? arguments.texts(flag) : std::vector<std::string>{"auto"};
  };
  Options options = solver_options(arguments);
  std::vector<Series> all;
  for (const std::string& method : names("methods")) {
    options.method = parse_method(method);
    for (const std::string& solver : names("linear-solvers")) {
      options.linear_solver = parse_linear_solver(solver);
      all.push_back({options});
    }
  }
  return all;
}

/// The run of median time, or the first that was not solved.
IsolatedSolve median_run(const problems::Family& family, int size, const Options& options, int repetitions) {
  std::vector<IsolatedSolve> runs;
  while (std::ssize(runs) < repetitions) {
    if (!runs.emplace_back(solve_isolated(family, size, options)).solved()) return runs.back();
  }
  std::ranges::sort(runs, {}, [](const IsolatedSolve& run) { return run.figures.seconds; });
  return runs[runs.size() / 2];
}

void print_run(std::FILE* table, int size, const IsolatedSolve& run) {
  const SolveFigures& figures = run.figures;
  if (run.has_figures()) {
    fmt::print(table, "{:9} {:10} {:10.3g} {:10} {:14} {:9.1f}  {}\n", size, figures.n, figures.seconds,
               figures.iterations, figures.factorizations, figures.peak_bytes / 1e6, run.status);
  } else {
    fmt::print(table, "{:9}  {}: {}\n", size, run.status, run.message);
  }
  std::fflush(table);
}

void run_series(const problems::Family& family, const std::set<int>& sizes, int repetitions, Series& series,
                std::FILE* table) {
  for (const int size : sizes) {
    IsolatedSolve run = median_run(family, size, series.options, repetitions);
    if (interrupted()) break;
    if (series.runs.empty()) {
      fmt::print(table, "{}, method {}, linear solver {}\n", family.name, to_string(series.options.method),
                 to_string(series.options.linear_solver));
      fmt::print(table, "{:>9} {:>10} {:>10} {:>10} {:>14} {:>9}  status\n", "size", "n", "seconds", "iterations",
                 "factorizations", "peak MB");
    }
    print_run(table, size, run);
    series.runs.emplace_back(size, std::move(run));
  }
  const auto time = series.exponent(&SolveFigures::seconds);
  const auto memory = series.exponent(&SolveFigures::peak_bytes);
  if (time) fmt::print(table, "Time grows as n^{:.2f}", *time);
  if (time) fmt::print(table, "{}.\n", memory ? fmt::format(", and memory as n^{:.2f}", *memory) : "");
  fmt::print(table, "\n");
}

std::string csv_text(const problems::Family& family, const std::vector<Series>& all) {
  std::string text =
      "family,size,method,linear_solver,status,n,iterations,factorizations,residual,seconds,peak_bytes,"
      "time_exponent,memory_exponent\n";
  const auto cell = [](std::optional<double> exponent) { return exponent ? fmt::format("{:.4f}", *exponent) : ""; };
  for (const Series& series : all) {
    for (const auto& [size, run] : series.runs) {
      const SolveFigures& figures = run.figures;
      text += fmt::format("{},{},{},{},{},", family.name, size, to_string(series.options.method),
                          to_string(series.options.linear_solver), run.status);
      text += !run.has_figures()
                  ? ",,,,,"
                  : fmt::format("{},{},{},{},{},{:.0f}", figures.n, figures.iterations, figures.factorizations,
                                figures.residual, figures.seconds, figures.peak_bytes);
      text += fmt::format(",{},{}\n", cell(series.exponent(&SolveFigures::seconds)),
                          cell(series.exponent(&SolveFigures::peak_bytes)));
    }
  }
  return text;
}

int run_scaling(const Arguments& arguments) {
  if (arguments.operands().size() != 1) throw UsageError("name one family, before --sizes");
  const problems::Family& family = problems::find_family(arguments.operands().front());
  const std::set<int> sizes = sizes_of(family, arguments);
  const int repetitions = arguments.integer("repetitions").value_or(1);
  if (repetitions < 1) throw UsageError("--repetitions must be at least 1");
  std::vector<Series> all = series_of(arguments);
  const auto csv = arguments.text("csv");
  if (csv) require_writable(*csv);
  std::FILE* table = csv && is_standard_output(*csv) ? stderr : stdout;

  defer_interrupts();
  std::set<std::string> statuses;
  for (Series& series : all) {
    if (interrupted()) break;
    run_series(family, sizes, repetitions, series, table);
    for (const auto& [size, run] : series.runs) statuses.insert(run.status);
  }
  if (statuses == std::set<std::string>{"refused"}) throw std::invalid_argument(all[0].runs[0].second.message);
  if (csv && !statuses.empty()) replace_file(*csv, csv_text(family, all));
  statuses.erase("solved");
  statuses.erase("refused");
  return statuses.empty() && !interrupted() ? exit_success : exit_not_solved;
}

}  // namespace

Subcommand scaling_subcommand() {
  std::vector<Flag> flags = solver_flags();
  std::erase_if(flags, [](const Flag& flag) { return flag.name == "method" || flag.name == "linear-solver"; });
  flags.insert(flags.begin(),
               {{"sizes", "M...", "points or steps along one side", Repeat::value},
                {"methods", "NAME...", "the methods to compare (default: auto)", Repeat::value},
                {"linear-solvers", "NAME...", "each is tried with each method (default: auto)", Repeat::value},
                {"repetitions", "K", "keep the median of K runs (default: 1)"},
                {"csv", "FILE", "also write the figures as CSV"}});
  return {
      .name = "scaling",
      .summary = "Measure time, iterations and memory against a family's size",
      .usages = {"FAMILY --sizes M... [OPTIONS]"},
      .flags = flags,
      .notes =
          "'perpend generate --help' lists the families, and 'perpend solve --help' the methods and parameters.\n"
          "Limits apply to each solve. Ctrl-C keeps the figures so far.\n"
          "Exit codes: 0 all that ran was solved, 1 otherwise, 2 bad input or usage.\n\n"
          "Example:\n  perpend scaling ball --sizes 63 127 255 --methods multilevel active-set --csv ball.csv\n",
      .run = run_scaling,
  };
}

}  // namespace perpend::command
