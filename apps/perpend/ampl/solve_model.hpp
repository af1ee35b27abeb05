#pragma once

#include <perpend/result.hpp>
#include <string>
#include <vector>

#include "nl_model.hpp"

namespace perpend::command {

struct ModelSolution {
  Result result{};  ///< Its x holds all of the model's variables; its f and certificate are empty.
  std::vector<std::string> notes{};
};

/// Solves from model.start: as an Lcp if every constraint is linear, else as an Mcp.
ModelSolution solve_model(const NlModel& model, const Options& options);

}  // namespace perpend::command
