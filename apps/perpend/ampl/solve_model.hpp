#pragma once

#include <perpend/result.hpp>
#include <string>
#include <vector>

#include "nl_model.hpp"

namespace perpend::command {

struct ModelSolution {
  /// Its x holds the model's own variables, which are all but the carriers. Its f and certificate are empty.
  Result result{};
  Vector variables{};  ///< All of them, in the file's order.
  /// Of each constraint: a condition's body, or any other's less its nearer bound. Empty where they are not finite.
  Vector row_values{};
  std::vector<std::string> notes{};
};

/// Solves from model.start: as an Lcp if every constraint is linear, else as an Mcp.
ModelSolution solve_model(const NlModel& model, const Options& options);

}  // namespace perpend::command
