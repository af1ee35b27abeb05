// Options as AMPL solvers take them: name=value or name value, in the environment and on the command line.
#pragma once

#include <perpend/options.hpp>
#include <set>
#include <string>
#include <vector>

namespace perpend::command {

struct Keywords {
  Options options{};
  bool verbose = false;
  std::set<std::string> ignored{};  ///< PATH's options that mean nothing here.
};

/// Reads path_options, pathampl_options, perpend_options and then the words; a later value wins. Throws UsageError.
Keywords read_keywords(const std::vector<std::string>& words);

/// What `perpend -=` prints.
std::string describe_keywords();

}  // namespace perpend::command
