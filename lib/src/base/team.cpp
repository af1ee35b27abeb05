#include "base/team.hpp"

#include <chrono>
#include <exception>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace perpend {

#ifdef _OPENMP
namespace {

using Clock = std::chrono::steady_clock;

/// On a busy machine each loop waits a time slice for a thread that has no core. Once sharing has lost more time than
/// it gained, the caller works alone for a while. The tasks stay the same, and so do the results.
class Contention {
 public:
  [[nodiscard]] bool allows_sharing() const { return Clock::now() >= alone_until_; }

  /// `lost` is negative for a gain.
  void record(Clock::duration lost) {
    debt_ = std::clamp(debt_ + lost, Clock::duration::zero(), most_debt);
    if (debt_ == most_debt) alone_until_ = Clock::now() + (10 * most_debt);
  }

 private:
  static constexpr Clock::duration most_debt = std::chrono::milliseconds(10);

  Clock::duration debt_{};
  Clock::time_point alone_until_;
};

/// Returns how long the caller would have taken alone, judging by the tasks that it did.
Clock::duration share_out(int workers, int count, void* body, void (*call)(void*, int, int)) {
  std::exception_ptr failure;  // An exception may not leave a parallel region.
  Clock::duration own_time{};
  int own_tasks = 0;
  const int share = (count + workers - 1) / workers;
#pragma omp parallel for schedule(dynamic) num_threads(workers)
  for (int turn = 0; turn < share * workers; ++turn) {
    // Tasks that run together lie far apart. Neighbours would touch the same new huge page, and both pay for it.
    const int task = (turn % workers * share) + (turn / workers);
    if (task >= count) continue;
    const int worker = omp_get_thread_num();
    const auto start = Clock::now();
    try {
      call(body, task, worker);
    } catch (...) {
#pragma omp critical(perpend_team_failure)
      failure = std::current_exception();
    }
    if (worker != 0) continue;
    own_time += Clock::now() - start;
    ++own_tasks;
  }
  if (failure) std::rethrow_exception(failure);
  return own_time * count / std::max(own_tasks, 1);
}

}  // namespace
#endif

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): only without OpenMP, as in the PETSc plug-in.
void Team::run(int count, void* body, void (*call)(void*, int, int)) const {
#ifdef _OPENMP
  thread_local Contention contention;
  if (threads_ > 1 && count > 1 && contention.allows_sharing()) {
    const auto start = Clock::now();
    const auto alone = share_out(std::min(threads_, omp_get_num_procs()), count, body, call);
    contention.record(Clock::now() - start - alone);
    return;
  }
#endif
  for (int task = 0; task < count; ++task) call(body, task, 0);
}

}  // namespace perpend
