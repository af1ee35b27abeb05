#include "base/team.hpp"

#include <exception>

#ifdef _OPENMP
#include <omp.h>
#endif

namespace perpend {

void Team::run(int count, void* body, void (*call)(void*, int, int)) const {
#ifdef _OPENMP
  if (threads_ > 1 && count > 1) {
    std::exception_ptr failure;  // An exception may not leave a parallel region.
#pragma omp parallel for schedule(dynamic) num_threads(std::min(threads_, omp_get_num_procs()))
    for (int task = 0; task < count; ++task) {
      try {
        call(body, task, omp_get_thread_num());
      } catch (...) {
#pragma omp critical(perpend_team_failure)
        failure = std::current_exception();
      }
    }
    if (failure) std::rethrow_exception(failure);
    return;
  }
#endif
  for (int task = 0; task < count; ++task) call(body, task, 0);
}

#ifdef _OPENMP
// Both settings belong to the calling thread. Only dynamic adjustment overrules a num_threads clause.
SerialOpenMp::SerialOpenMp() : dynamic_(omp_get_dynamic()), threads_(omp_get_max_threads()) {
  omp_set_dynamic(1);
  omp_set_num_threads(1);
}

SerialOpenMp::~SerialOpenMp() {
  omp_set_dynamic(dynamic_);
  omp_set_num_threads(threads_);
}
#else
SerialOpenMp::SerialOpenMp() = default;
SerialOpenMp::~SerialOpenMp() = default;
#endif

}  // namespace perpend
