#include "memory_limits.hpp"

#ifdef __linux__
#include <dlfcn.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <fstream>
#include <string_view>

namespace perpend::command {
namespace {

constexpr std::size_t blas_buffer_bytes = std::size_t{130} << 20;

bool has_openblas() { return dlsym(RTLD_DEFAULT, "openblas_get_config") != nullptr; }

void restart_with_one_blas_thread(char** argv) {
  const char* threads = std::getenv("OPENBLAS_NUM_THREADS");
  if (!has_openblas() || (threads && std::string_view(threads) == "1")) return;
  if (setenv("OPENBLAS_NUM_THREADS", "1", 1) == 0) execv("/proc/self/exe", argv);
}

}  // namespace

void fit_memory_limits(char** argv) {
  struct sysinfo machine{};
  rlimit data{};
  rlimit addresses{};
  if (sysinfo(&machine) != 0 || getrlimit(RLIMIT_DATA, &data) != 0 || getrlimit(RLIMIT_AS, &addresses) != 0) return;
  // Threads reserve this much for their buffers, stacks and heaps, and touch little of it.
  const rlim_t for_threads = 2 * blas_buffer_bytes * (get_nprocs() + 1);
  if (std::min(data.rlim_cur, addresses.rlim_cur) < for_threads) restart_with_one_blas_thread(argv);

  rlim_t mapped_pages = 0;  // Terabytes under a sanitizer.
  std::ifstream("/proc/self/statm") >> mapped_pages;
  const rlim_t installed = (rlim_t{machine.totalram} + machine.totalswap) * machine.mem_unit;
  data.rlim_cur = std::min(data.rlim_cur, installed + for_threads + mapped_pages * sysconf(_SC_PAGESIZE));
  setrlimit(RLIMIT_DATA, &data);
}

}  // namespace perpend::command
#else
void perpend::command::fit_memory_limits(char** /*argv*/) {}
#endif
