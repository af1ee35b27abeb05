// The multilevel method: a hierarchy from the matrix alone, a coarse-to-fine start, then truncated multigrid steps on
// the finest level. docs/multilevel.md describes it.
#pragma once

#include <memory>

#include "core/linear_problem.hpp"
#include "methods/context.hpp"

namespace perpend {

/// Keeps its hierarchy from one run to the next.
class Multilevel {
 public:
  Multilevel();
  Multilevel(const Multilevel&) = delete;
  Multilevel& operator=(const Multilevel&) = delete;
  ~Multilevel();

  Stop run(const LinearProblem& problem, Vector& x, const Context& context);

  /// Call when the matrix changes, or to free the memory.
  void forget();

 private:
  struct Setup;
  class Run;

  bool prepare(const LinearProblem& problem, const Options& options);

  std::unique_ptr<Setup> setup_;
};

}  // namespace perpend
