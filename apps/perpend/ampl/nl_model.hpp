// A model as its .nl file states it. Only nl_model.cpp sees the AMPL Solver Library, whose header is full of macros.
#pragma once

#include <filesystem>
#include <functional>
#include <perpend/types.hpp>
#include <string>
#include <vector>

namespace perpend::command {

/// lower <= body <= upper, or the body complements a variable. A body includes its constant.
struct NlConstraint {
  double lower = 0;
  double upper = 0;
  int complement = -1;
  bool linear = true;
  double constant = 0;  ///< Of a linear body.

  [[nodiscard]] bool is_equation() const { return complement < 0 && lower == upper; }
};

struct NlModel {
  Vector lower{};
  Vector upper{};
  Vector start{};
  std::vector<NlConstraint> constraints{};
  /// The bodies' linear terms, with an entry, perhaps zero, for every variable that a body depends on.
  SparseMatrix linear_terms{};
  int nonlinear_variables = 0;  ///< They come first.
  int integer_variables = 0;
  bool has_objective = false;  ///< One that is not constant.

  /// Both give NaN throughout where the model cannot be evaluated. The Jacobian has the pattern of linear_terms.
  std::function<Vector(const Vector& x)> bodies{};
  std::function<SparseMatrix(const Vector& x)> jacobian{};
  /// From the .col and .row files, if there are any.
  std::function<std::string(int)> variable_name{};
  std::function<std::string(int)> constraint_name{};

  /// What the .sol file must repeat: the header's options, and the tolerance that may follow them.
  std::vector<long> header_options{};
  double bound_tolerance = 0;
};

/// Throws std::invalid_argument if the file cannot be opened. A malformed one ends the process (see reader_guard.hpp).
NlModel read_nl(const std::filesystem::path& file);

}  // namespace perpend::command
