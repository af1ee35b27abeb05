// A timed solve in a process of its own, so that the peak memory is its alone and running out of memory ends only it.
#pragma once

#include <perpend/options.hpp>
#include <problems/families.hpp>
#include <string>

namespace perpend::command {

struct SolveFigures {
  Eigen::Index n = 0;
  int iterations = 0;
  int factorizations = 0;
  double residual = 0;
  double seconds = 0;
  double peak_bytes = 0;  ///< Resident memory that the problem and the solve added to the process.
};

struct IsolatedSolve {
  /// A Status by name; or, with no figures, "refused" or "failed".
  std::string status;
  std::string message;
  SolveFigures figures{};

  [[nodiscard]] bool solved() const { return status == "solved"; }
  [[nodiscard]] bool has_figures() const { return figures.n > 0; }
};

/// Ends the solve at once if interrupted() becomes true.
IsolatedSolve solve_isolated(const problems::Family& family, int size, const Options& options);

}  // namespace perpend::command
