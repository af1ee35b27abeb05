#include "verdict/monitor.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "verdict/messages.hpp"

namespace perpend {

Monitor::Monitor(const Criterion& criterion, const Options& options, const LinearContext& counts, const Origin& origin)
    : criterion_(&criterion),
      options_(&options),
      counts_(&counts),
      origin_(origin),
      method_(options.method),
      best_method_(options.method) {}

bool Monitor::is_spent(const Budget& budget, int iterations, double operations) const {
  const double allowed = budget.operations + (budget.linear_solves * counts_->solve_cost);
  return iterations >= budget.iterations || (budget.linear_solves < infinity && iterations > 0 && operations > allowed);
}

bool Monitor::can_attempt() {
  return !finished() && has_time() && !is_spent(origin_.budget, iterations_, counts_->operations);
}

void Monitor::attempt(Method method, const char* variant, const Budget& budget, const std::function<Stop()>& run) {
  method_ = method;
  if (attempts_.empty()) best_method_ = method;
  budget_ = budget;
  attempt_start_ = iterations_;
  operations_before_ = counts_->operations;
  attempt_has_started_ = false;
  const double seconds_before = seconds();
  const int factorizations_before = counts_->factorizations;
  Stop stop = Stop::no_progress;
  try {
    stop = run();
  } catch (const OutOfMemory&) {
    stop = Stop::out_of_memory;
  }
  postponed_ = prefers_steps_ = false;
  polishing_steps_ = 0;
  if (has_solution() && reason_ != Stop::solved && reason_ != Stop::infeasible) {
    criterion_->evaluate(best_x_, f_);
    reason_ = Stop::solved;
  }
  // Only the monitor's own findings end a solve, whatever the method claims.
  if (!finished()) reason_ = stop > Stop::interrupted ? stop : Stop::no_progress;
  if (stop > Stop::slow && !finished() && criterion_->aims_beyond_verdict()) {
    // A solution that is merely short of the aim is not worth another method.
    if (const Judgement judgement = judge(*criterion_, best_x_, f_); judgement.solved) {
      best_ = judgement.measure;
      reason_ = Stop::solved;
    }
  }
  if (!finished()) has_time();
  attempts_.push_back({.method = method,
                       .iterations = iteration(),
                       .factorizations = counts_->factorizations - factorizations_before,
                       .residual = best_.residual,
                       .seconds = seconds() - seconds_before,
                       .outcome = std::string(outcome_text(reason_)) + variant});
  stops_.push_back(reason_);
}

void Monitor::record(const Vector& x, const Judgement& judgement) {
  latest_ = judgement.measure;
  const auto rank = [](const Measure& measure) { return std::tuple(measure.error, measure.excess, measure.residual); };
  const bool better = (rank(latest_) < rank(best_) && !has_solution()) || best_x_.size() == 0;
  if (better || (judgement.solved && latest_.excess <= best_.excess)) {
    best_ = latest_;
    best_method_ = method_;
    copy_vector(x, best_x_);
  }
  if (judgement.solved && !postponed_ && (best_.excess < 1 || polishing_steps_ == 0)) reason_ = Stop::solved;
}

void Monitor::purify(const Vector& x) {
  constexpr double least_excess_of_noise = 1e3;
  if (latest_.excess != 1 && latest_.excess < least_excess_of_noise) return;
  for (const Vector& point : criterion_->purified(x, f_)) {
    if (const Judgement second = judge(*criterion_, point, f_);
        second.solved && second.measure.excess < latest_.excess) {
      record(point, second);
      return;
    }
  }
  if (reason_ == Stop::solved) criterion_->evaluate(best_x_, f_);
}

bool Monitor::is_gaining(const Measure& measure) const { return prefers_steps_ && measure.error < 0.3 * best_.error; }

void Monitor::take(const Vector& x, const Judgement& judgement) {
  const bool purifies = judgement.examined && !is_gaining(judgement.measure);
  record(x, judgement);
  if (purifies) purify(x);
}

void Monitor::consider(const Vector& x, Measure screened, std::optional<double> forecast) {
  if (forecast) screened.expected_excess = *forecast;
  if (forecast && is_gaining(screened)) screened.excess = screened.remaining();
  take(x, screened.excess <= 1 ? judge(*criterion_, x, f_) : Judgement{.measure = screened});
}

void Monitor::consider_clipped(const Vector& x) {
  latest_ = {};
  if (const Judgement judgement = judge(*criterion_, x, f_, Scrutiny::screen_first); judgement.inside) {
    take(x, judgement);
  } else if (x.allFinite()) {
    copy_vector(x, clipped_);
    criterion_->box().clip(clipped_);
    consider_clipped(clipped_);
  }
}

bool Monitor::offer(const Vector& x) {
  if (reason_ != Stop::solved && reason_ != Stop::infeasible) consider_clipped(x);
  return reason_ == Stop::solved;
}

bool Monitor::offer_start(const Vector& x, Screening screening) {
  if (screening.f.size() == 0) return offer(x);
  f_ = std::move(screening.f);
  consider(x, screening.measure);
  return reason_ == Stop::solved;
}

bool Monitor::offer_last_step(const Vector& x) {
  if (finished() || !offer(x)) return false;
  count_iteration();
  return true;
}

bool Monitor::keep_going(const Vector& x, const Vector& f, std::optional<double> forecast) {
  if (finished()) return false;
  consider(x, criterion_->screen(x, f), forecast);
  if (latest_.residual == infinity) consider_clipped(x);
  return count_iteration();
}

bool Monitor::keep_going(const Vector& x) {
  if (finished()) return false;
  consider_clipped(x);
  return count_iteration();
}

bool Monitor::begin(const Vector& x) {
  if (finished()) return false;
  if (!std::ranges::equal(values_of(x), values_of(best_x_))) return keep_going(x);
  latest_ = best_;
  return count_iteration();
}

bool Monitor::report() {
  if (!options_->callback) return true;
  reported_at_ = seconds();
  const bool wanted = options_->callback({.method = method_,
                                          .iteration = iterations_,
                                          .factorizations = counts_->factorizations,
                                          .residual = latest_.residual,
                                          .seconds = reported_at_});
  if (!wanted && !finished()) reason_ = Stop::interrupted;
  return wanted;
}

bool Monitor::count_iteration() {
  if (attempt_has_started_) ++iterations_;
  attempt_has_started_ = true;
  if (!report() || finished()) return false;
  if (has_solution() && !postponed_ && polishing_steps_-- <= 0) return false;
  if (options_->max_iterations && iterations_ >= *options_->max_iterations) {
    reason_ = Stop::iteration_limit;
  } else if (has_time()) {
    if (!is_spent(budget_, iteration(), counts_->operations - operations_before_) &&
        !is_spent(origin_.budget, iterations_, counts_->operations)) {
      return true;
    }
    reason_ = Stop::budget_spent;
  }
  return false;
}

bool Monitor::has_time() {
  if (reason_ == Stop::interrupted) return false;
  if (is_nested() ? origin_.outer->poll() : !options_->time_limit || seconds() < *options_->time_limit) return true;
  if (!finished()) reason_ = Stop::time_limit;
  return false;
}

bool Monitor::poll() { return has_time() && (seconds() < reported_at_ + 0.5 || report()); }

void Monitor::change_units(const Criterion& criterion, const Vector& factors) {
  criterion_ = &criterion;
  best_x_.array() *= factors.array();
  criterion.box().clip(best_x_);
  if (reason_ == Stop::infeasible) certificate_.array() *= factors.array();
  const Judgement judgement = judge(criterion, best_x_, f_, has_solution() ? Scrutiny::whole : Scrutiny::screen_first);
  latest_ = best_ = judgement.measure;
  if (reason_ == Stop::solved && !judgement.solved) reason_ = Stop::no_progress;
}

Values Monitor::scratch() {
  if (f_.size() < criterion_->box().size()) f_ = make_vector(criterion_->box().size());
  return values_of(f_);
}

void Monitor::conclude_infeasible(Vector certificate) {
  if (reason_ == Stop::solved) return;
  certificate_ = std::move(certificate);
  best_method_ = method_;
  reason_ = Stop::infeasible;
}

Result Monitor::take_result() {
  if (reason_ != Stop::solved) {
    // The best point was ranked with a method's own F; report the caller's.
    const Judgement judgement = judge(*criterion_, best_x_, f_);
    best_ = judgement.measure;
    if (judgement.solved) reason_ = Stop::solved;
    if (reason_ == Stop::evaluation_error && judgement.defect == nullptr) reason_ = Stop::no_progress;
  }
  Result result{.status = status_after(reason_, options_->method),
                .x = std::move(best_x_),
                .f = std::move(f_),
                .residual = best_.residual,
                .iterations = iterations_,
                .factorizations = counts_->factorizations,
                .method = best_method_,
                .attempts = std::move(attempts_)};
  if (reason_ == Stop::infeasible) result.certificate = std::move(certificate_);
  result.message = closing_message(result, reason_, *options_, criterion_->describe());
  result.seconds = seconds();
  return result;
}

}  // namespace perpend
