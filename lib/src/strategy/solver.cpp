#include <perpend/solver.hpp>
#include <stdexcept>

#include "strategy/lcp_engine.hpp"
#include "strategy/mcp_engine.hpp"
#include "strategy/solver_state.hpp"
#include "strategy/vlcp_engine.hpp"

namespace perpend {
namespace {

template <class Problem, class Engine>
class StateOf : public detail::SolverState {
 public:
  template <class... Data>
  explicit StateOf(const Options& options, const Data&... data) : SolverState(options), problem(data...) {}

 protected:
  [[nodiscard]] const Box& box() const override { return problem.box(); }
  Result solve_from(const Vector& x0, const Options& options, Monitor::Clock::time_point start) override {
    return engine.solve(problem, x0, options, start);
  }

  Problem problem;
  Engine engine;
};

template <class Problem, class Engine>
class AffineState : public StateOf<Problem, Engine> {
 public:
  using StateOf<Problem, Engine>::StateOf;

  void update_q(const Vector& q) override { this->problem.set_q(q); }
  void update_matrix(const SparseMatrix& matrix) override {
    this->problem.set_matrix(matrix, Storage::copy);
    this->engine.matrix_changed();
  }
};

class LcpState final : public AffineState<LinearProblem, LcpEngine> {
 public:
  using AffineState::AffineState;

 private:
  void set_bounds(const Vector& lower, const Vector& upper) override { problem.set_bounds(lower, upper); }
};

class VlcpState final : public AffineState<VerticalProblem, VlcpEngine> {
 public:
  using AffineState::AffineState;

 private:
  void set_bounds(const Vector& lower, const Vector& upper) override {
    if (upper.size() != 0) throw std::invalid_argument("upper is given, but a vertical LCP has no upper bounds");
    problem.set_bounds(lower);
  }
};

class McpState final : public StateOf<NonlinearProblem, McpEngine> {
 public:
  McpState(const Mcp& given, const detail::McpCallbacks& callbacks, const Vector& x0, const Options& options)
      : StateOf(options, given, callbacks, x0.size()) {
    if (x0.size() != 0) set_start(x0);
  }

  void update_q(const Vector& /*q*/) override { refuse("q"); }
  void update_matrix(const SparseMatrix& /*matrix*/) override { refuse("matrix"); }

 private:
  void set_bounds(const Vector& lower, const Vector& upper) override { problem.set_bounds(lower, upper); }

  [[noreturn]] static void refuse(const std::string& field) {
    throw std::invalid_argument("a nonlinear problem has no " + field + "; change the data that its function reads");
  }
};

}  // namespace

detail::SolverState& detail::usable(SolverState* state) {
  if (state == nullptr) throw std::invalid_argument("the Solver was moved from");
  state->require_idle();
  return *state;
}

std::shared_ptr<detail::SolverState> detail::make_state(const Lcp& problem, const Options& options) {
  return std::make_shared<LcpState>(options, problem.M, problem.q, problem.lower, problem.upper, Storage::copy);
}

std::shared_ptr<detail::SolverState> detail::make_state(const Vlcp& problem, const Options& options) {
  return std::make_shared<VlcpState>(options, problem.N, problem.q, problem.block_sizes, problem.lower, Storage::copy);
}

std::shared_ptr<detail::SolverState> detail::make_state(const Mcp& problem, const McpCallbacks& callbacks,
                                                        const Vector& x0, const Options& options) {
  return std::make_shared<McpState>(problem, callbacks, x0, options);
}

std::shared_ptr<Result> detail::solve(SolverState* state, const Vector* x0) {
  return std::make_shared<Result>(usable(state).solve(x0));
}

void Solver::update_q(const Vector& q) { usable(state_.get()).update_q(q); }
void Solver::update_bounds(const Vector& lower, const Vector& upper) {
  usable(state_.get()).update_bounds(lower, upper);
}
void Solver::update_matrix(const SparseMatrix& matrix) { usable(state_.get()).update_matrix(matrix); }
void Solver::update_options(const Options& options) { usable(state_.get()).set_options(options); }

}  // namespace perpend
