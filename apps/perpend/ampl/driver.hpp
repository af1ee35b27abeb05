// The command as a solver for AMPL and Pyomo (docs/ampl.md).
#pragma once

#include <string>
#include <vector>

namespace perpend::command {

/// Runs `perpend STUB -AMPL [NAME=VALUE...]`, given the words other than -AMPL. The modelling system reads the outcome
/// from STUB.sol, and takes any exit code but 0 for a crash, so an unsolved model gives 0 too.
int run_for_ampl(const std::vector<std::string>& words);

}  // namespace perpend::command
