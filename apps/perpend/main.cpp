#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <new>
#include <perpend/types.hpp>
#include <string>
#include <system_error>
#include <vector>

#include "ampl/driver.hpp"
#include "ampl/keywords.hpp"
#include "memory_limits.hpp"
#include "process.hpp"
#include "subcommand.hpp"

namespace perpend::command {
namespace {

std::vector<Subcommand> subcommands() {
  return {
      solve_subcommand(), check_subcommand(), generate_subcommand(), scaling_subcommand(), papers_subcommand(),
  };
}

void print_overview(std::FILE* stream) {
  fmt::print(stream,
             "Perpend solves large sparse complementarity problems: it finds lower <= x <= upper such that each\n"
             "F_i(x) is >= 0 at the lower bound, <= 0 at the upper bound, and 0 in between.\n\n"
             "Usage: perpend COMMAND [ARGUMENTS]\n\nCommands:\n");
  for (const Subcommand& subcommand : subcommands())
    fmt::print(stream, "  {:10}{}\n", subcommand.name, subcommand.summary);
  fmt::print(stream,
             "\n'perpend COMMAND --help' describes one, and 'perpend --version' prints the version.\n"
             "AMPL and Pyomo run 'perpend STUB -AMPL [NAME=VALUE...]'; 'perpend -=' lists those options.\n"
             "Exit codes: 0 solved, 1 not solved, 2 bad input or usage.\n\n"
             "Example:\n  perpend generate ball --size 255 --output ball\n  perpend solve ball --output x.mtx\n");
}

void print_help(const Subcommand& subcommand) {
  fmt::print("{}.\n\nUsage:\n", subcommand.summary);
  for (const std::string& usage : subcommand.usages) fmt::print("  perpend {} {}\n", subcommand.name, usage);
  fmt::print("\n{}\n{}", describe(subcommand.flags), subcommand.notes);
}

bool asks_for_help(const std::string& word) { return word == "--help" || word == "-h"; }

int run_subcommand(const std::string& name, const std::vector<std::string>& words) {
  std::vector<std::string> names;
  for (const Subcommand& subcommand : subcommands()) {
    names.push_back(subcommand.name);
    if (subcommand.name != name) continue;
    if (std::ranges::any_of(words, asks_for_help)) {
      print_help(subcommand);
      return exit_success;
    }
    try {
      return subcommand.run(Arguments(subcommand.flags, words));
    } catch (const UsageError& error) {
      throw UsageError(fmt::format("{}\nSee 'perpend {} --help'.", error.what(), name));
    }
  }
  throw UsageError(
      fmt::format("unknown command '{}'; the commands are {}\nSee 'perpend --help'.", name, fmt::join(names, ", ")));
}

int run(std::vector<std::string> words) {
  if (std::erase(words, "-AMPL") > 0) return run_for_ampl(words);
  if (words.empty()) {
    print_overview(stderr);
    return exit_bad_input;
  }
  if (words[0] == "-=") {
    fmt::print("{}", describe_keywords());
    return exit_success;
  }
  if (words[0] == "--version" || words[0] == "-v") {
    fmt::print("perpend {}\n", version());
    return exit_success;
  }
  if (words[0] != "help" && !asks_for_help(words[0])) return run_subcommand(words[0], {words.begin() + 1, words.end()});
  if (words.size() > 1) return run_subcommand(words[1], {"--help"});
  print_overview(stdout);
  return exit_success;
}

}  // namespace
}  // namespace perpend::command

int main(int argc, char** argv) {
  using namespace perpend::command;
  try {
    fit_memory_limits(argv);
    turn_signals_into_errors();
    const int code = run({argv + std::min(argc, 1), argv + argc});
    if (std::fflush(stdout) != 0)
      throw std::system_error(errno, std::generic_category(), "cannot write the standard output");
    return code;
  } catch (const std::bad_alloc&) {
    std::fputs("perpend: out of memory: the problem is too large for this machine, or for this process's limit\n",
               stderr);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "perpend: %s\n", error.what());
  }
  return exit_bad_input;
}
