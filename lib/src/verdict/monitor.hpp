// The part of a solve that all methods share: the stopping test, the limits, progress reports and the best point.
//
//   while (monitor.keep_going(x, f)) { ...one iteration... }
//   return monitor.reason();
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <perpend/options.hpp>
#include <perpend/result.hpp>
#include <string>
#include <vector>

#include "linear/backend.hpp"
#include "verdict/budget.hpp"
#include "verdict/verdict.hpp"

namespace perpend {

/// Why a method returned. The first five end the solve; after the others another method may try.
enum class Stop : std::uint8_t {
  solved,
  infeasible,
  iteration_limit,
  time_limit,
  interrupted,
  budget_spent,
  slow,  ///< It could go on, but another method is likely to be quicker.
  no_progress,
  singular,
  not_definite,
  linear_solver_failed,
  out_of_memory,
  unsuitable,
  evaluation_error,
};

class Monitor;

/// When a solve began and, for a nested one, within which other and on what budget.
struct Origin {
  using Clock = std::chrono::steady_clock;

  Clock::time_point start = Clock::now();
  Monitor* outer = nullptr;
  Budget budget{};

  [[nodiscard]] double seconds() const { return std::chrono::duration<double>(Clock::now() - start).count(); }
};

class Monitor {
 public:
  /// The monitor only reads the linear layer's counts, which start at zero. All three outlive it.
  Monitor(const Criterion& criterion, const Options& options, const LinearContext& counts, const Origin& origin);

  /// False once the solve has finished, or spent its whole budget.
  bool can_attempt();
  /// Runs one method within the budget, and records the attempt, with `variant` added to its outcome.
  void attempt(Method method, const char* variant, const Budget& budget, const std::function<Stop()>& run);

  /// Records an iterate; the first call of an attempt is its start, and each later one counts as an iteration.
  /// `f` is the caller's F(x), up to rounding. A point outside the box is clipped before it is judged.
  /// A method that has its own `forecast` of the verdict's excess is spared the whole test while that is over 1 and the
  /// error falls quickly.
  bool keep_going(const Vector& x, const Vector& f, std::optional<double> forecast = std::nullopt);
  /// The same for a method that does not have the caller's F(x) at hand.
  bool keep_going(const Vector& x);
  /// keep_going(x) for the start of an attempt. It saves evaluating F again if x is the best point so far.
  bool begin(const Vector& x);
  /// Considers a point without counting an iteration. True if it is a solution.
  bool offer(const Vector& x);
  /// The same for the first point of a solve. Its screening may be empty.
  bool offer_start(const Vector& x, Screening screening);
  /// Like offer(), but a solution counts as the iteration that ends the solve.
  bool offer_last_step(const Vector& x);
  /// For a method that follows a stopping rule of its own: no solution ends the solve until this attempt returns.
  void postpone_verdict() { postponed_ = true; }
  /// Lets this attempt take a few more steps from a marginal solution, which often give small rows their own digits.
  void allow_polishing(int steps) { polishing_steps_ = steps; }
  /// Says that this attempt's steps cost less than purifying a point, which then waits until the error falls slowly.
  void prefer_steps() { prefers_steps_ = true; }
  /// Between attempts: goes on with the same problem in other units, in which points and certificates are multiplied by
  /// these powers of two.
  void change_units(const Criterion& criterion, const Vector& factors);
  /// Whether a point has passed the test, even if its verdict is postponed.
  [[nodiscard]] bool has_solution() const { return best_.excess <= 1; }
  /// Ends the solve as infeasible. The certificate must have been verified.
  void conclude_infeasible(Vector certificate);
  /// For long work between iterations: false once the time limit has passed.
  bool has_time();
  /// The same, but it also repeats the last report to the callback twice a second, which can then interrupt.
  bool poll();

  /// A number for each unknown, which a method may use between its reports. It saves touching fresh memory.
  Values scratch();

  /// Why keep_going() or has_time() returned false.
  [[nodiscard]] Stop reason() const { return reason_; }
  [[nodiscard]] bool finished() const { return reason_ <= Stop::interrupted; }
  [[nodiscard]] const Measure& latest() const { return latest_; }
  [[nodiscard]] const Measure& best() const { return best_; }
  /// Whether the latest point is so much worse than the best that it is no place to go on from.
  [[nodiscard]] bool has_run_off() const { return latest_.error > 1e3 * best_.error; }
  [[nodiscard]] const Vector& best_point() const { return best_x_; }
  /// Iterations of the running attempt.
  [[nodiscard]] int iteration() const { return iterations_ - attempt_start_; }
  [[nodiscard]] double seconds() const { return origin_.seconds(); }
  [[nodiscard]] Method best_method() const { return best_method_; }
  [[nodiscard]] int attempt_count() const { return static_cast<int>(attempts_.size()); }
  /// Whether an earlier attempt ended so.
  [[nodiscard]] bool has_seen(Stop stop) const { return std::ranges::find(stops_, stop) != stops_.end(); }
  [[nodiscard]] bool is_nested() const { return origin_.outer != nullptr; }

  /// Gives the best point away; the monitor is spent afterwards. Needs at least one point to have been offered.
  Result take_result();

 private:
  void record(const Vector& x, const Judgement& judgement);
  /// Records the judgement, and purifies the point if that may help.
  void take(const Vector& x, const Judgement& judgement);
  /// Tries the purified versions of the latest point, whose F is in f_.
  void purify(const Vector& x);
  [[nodiscard]] bool is_gaining(const Measure& measure) const;
  void consider(const Vector& x, Measure screened, std::optional<double> forecast = std::nullopt);
  void consider_clipped(const Vector& x);
  bool count_iteration();
  bool report();
  [[nodiscard]] bool is_spent(const Budget& budget, int iterations, double operations) const;

  const Criterion* criterion_;
  const Options* options_;
  const LinearContext* counts_;
  Origin origin_;

  Stop reason_ = Stop::no_progress;
  Method method_;
  Method best_method_;
  int iterations_ = 0;
  int attempt_start_ = 0;
  double operations_before_ = 0;  ///< The attempt.
  Budget budget_;
  double reported_at_ = 0;
  bool attempt_has_started_ = false;
  bool postponed_ = false;
  bool prefers_steps_ = false;
  int polishing_steps_ = 0;
  std::vector<Attempt> attempts_;
  std::vector<Stop> stops_;

  Measure latest_;
  Measure best_;
  Vector best_x_;
  Vector clipped_;
  Vector f_;
  Vector certificate_;
};

}  // namespace perpend
