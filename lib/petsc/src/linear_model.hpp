// F's linearization about a point, as an LCP for the correction to that point, and the multilevel method on it. The
// hierarchy is kept from step to step and from solve to solve for as long as it serves.
#pragma once

#include <memory>
#include <perpend/parameters.hpp>
#include <string>

#include "iterate.hpp"

namespace perpend::petsc {

struct MultilevelSettings {
  PetscBool enabled = PETSC_TRUE;
  PetscInt coarse_steps = MultilevelParameters().coarse_steps;
  PetscInt krylov_iterations = MultilevelParameters().krylov_iterations;
  PetscBool lean = PETSC_FALSE;
};

enum class FirstPass : std::uint8_t { none, from_guess, from_steps };

struct ModelReport {
  int cycles = 0;
  double changes = 0;  ///< Unknowns that the correction takes to a bound, or off one.
  double residual = 0;
  bool pass_failed = false;
};

class LinearModel {
 public:
  LinearModel();
  LinearModel(const LinearModel&) = delete;
  LinearModel& operator=(const LinearModel&) = delete;
  ~LinearModel();

  /// Takes the Jacobian at a new point. Returns null, or else why it has no hierarchy.
  const char* update(SNES snes, Mat aij, const MultilevelSettings& settings);
  void clear();
  [[nodiscard]] bool is_empty() const { return !levels_; }

  /// Takes steps, one at least, until the 2-norm of the model's natural residual is at most `aim`, or they stall.
  ModelReport solve(const Iterate& iterate, double aim, FirstPass first_pass, const MultilevelSettings& settings);
  /// This rank's part of the correction, and of the model's F there.
  [[nodiscard]] const double* correction() const;
  [[nodiscard]] const double* f() const;

  /// The unknowns on each level, and what the coarse ones stand for.
  [[nodiscard]] std::string describe() const;

 private:
  struct Levels;

  [[nodiscard]] bool has_drifted() const;
  /// Sets its residual and its changes.
  void measure(ModelReport& report) const;

  std::unique_ptr<Levels> levels_;
};

}  // namespace perpend::petsc
