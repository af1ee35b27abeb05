// A subcommand is a description of its arguments and a function that acts on them. main.cpp lists them all.
#pragma once

#include <string>
#include <vector>

#include "arguments.hpp"

namespace perpend::command {

constexpr int exit_success = 0;
constexpr int exit_not_solved = 1;
constexpr int exit_bad_input = 2;

struct Subcommand {
  std::string name;
  std::string summary;
  std::vector<std::string> usages;  ///< What may follow the name.
  std::vector<Flag> flags;
  std::string notes;  ///< The end of its --help.
  /// Returns the exit code. An exception ends the program with its message and exit_bad_input.
  int (*run)(const Arguments&) = nullptr;
};

Subcommand solve_subcommand();
Subcommand check_subcommand();
Subcommand generate_subcommand();
Subcommand scaling_subcommand();
Subcommand papers_subcommand();

}  // namespace perpend::command
