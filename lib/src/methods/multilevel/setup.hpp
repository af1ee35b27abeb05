// What the multilevel method keeps from one solve to the next, and the decision of when to build it again.
#pragma once

#include <memory>
#include <perpend/options.hpp>

#include "methods/multilevel/coarse_pass.hpp"
#include "methods/multilevel/finest_level.hpp"

namespace perpend {

/// Tells when interpolation that was made for an earlier matrix has cost about as many cycles as new one would.
class Reuse {
 public:
  /// Whether there is a rate to compare later steps with.
  [[nodiscard]] bool knows_rate() const { return orders_ > 0; }
  /// Call when the matrix gets new values. Needs a rate.
  void inherit() { inherited_ = true; }
  [[nodiscard]] bool is_inherited() const { return inherited_; }
  void record(const StepReport& step);
  [[nodiscard]] bool is_exhausted() const;

 private:
  bool inherited_ = false;
  double cycles_ = 0;  ///< On the matrix that the interpolation was made for.
  double orders_ = 0;  ///< Of magnitude, by which those cycles cut the residual.
  double extra_cycles_ = 0;
};

/// On a compact solid, smoothing alone usually converges sooner than a hierarchy is built. On a body that is not
/// slender, interpolation usually does without the rotations; `with_modes` insists on them.
enum class Coarsening : std::uint8_t { unless_compact, always, with_modes };

struct MultilevelSetup {
  MultilevelSetup(FinestLevel level, FinestLevel::Operator matrix, const Options& options, Coarsening coarsening);

  /// Hierarchy::cycle() on vectors in the problem's numbering, none of whose unknowns is eliminated.
  void cycle(ConstValues residual, Values correction, Values image);
  /// The finest matrix times such a vector.
  Vector multiply(const Vector& x);

  MultilevelParameters parameters;
  std::uint64_t hints_hash;
  int fields;
  bool has_hinted_nodes;
  bool has_modes;  ///< Whether the hints give any, be they used or not.
  bool only_smooths;
  FinestLevel finest;
  Hierarchy hierarchy;
  Stepper stepper;
  CoarsePass coarse_pass;
  Reuse reuse;
  bool matrix_changed = false;
  bool holds_solution = false;  ///< Whether the last run ended solved, so that the stepper knows its active set.

 private:
  void renumber(ConstValues given);

  Vector given_, correction_, image_;  ///< In the hierarchy's numbering.
};

/// Brings `old`, which may be null, up to date, keeping what still serves. Null if the matrix is unsuitable.
/// A mere preconditioner may take a matrix for its transpose although they differ by more, which saves a copy.
std::unique_ptr<MultilevelSetup> set_up(std::unique_ptr<MultilevelSetup> old, const LinearProblem& problem,
                                        const Options& options, Coarsening coarsening = Coarsening::unless_compact,
                                        Symmetry serves_as_transpose = Symmetry::to_last_digit);

}  // namespace perpend
