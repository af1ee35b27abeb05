#include "process.hpp"

#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/sysinfo.h>
#endif

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>
#include <fstream>

namespace perpend::command {
namespace {

std::atomic<std::int64_t> first_interrupt_ms = 0;

// Tools such as timeout(1) send one request as two signals, hence the grace of a second.
void on_interrupt(int signal) {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  const std::int64_t ms = std::int64_t{now.tv_sec} * 1000 + now.tv_nsec / 1'000'000 + 1;
  std::int64_t first = 0;
  if (first_interrupt_ms.compare_exchange_strong(first, ms) || ms - first < 1000) return;
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

// Linux grants more memory than it has, and kills the process that goes on to use it.
void limit_memory_to_the_machine() {
#ifdef __linux__
  struct sysinfo machine{};
  rlimit limit{};
  rlim_t mapped_pages = 0;
  std::ifstream("/proc/self/statm") >> mapped_pages;
  if (sysinfo(&machine) != 0 || getrlimit(RLIMIT_DATA, &limit) != 0) return;
  // BLAS and OpenMP reserve address space for each thread, and use little of it.
  const rlim_t reserved = mapped_pages * sysconf(_SC_PAGESIZE) + (rlim_t{256} << 20) * (get_nprocs() + 1);
  const rlim_t installed = (rlim_t{machine.totalram} + machine.totalswap) * machine.mem_unit;
  limit.rlim_cur = std::min(limit.rlim_cur, installed + reserved);
  setrlimit(RLIMIT_DATA, &limit);
#endif
}

bool same_file(const struct stat& a, const struct stat& b) { return a.st_dev == b.st_dev && a.st_ino == b.st_ino; }

}  // namespace

void turn_signals_into_errors() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  limit_memory_to_the_machine();
}

void defer_interrupts() {
  std::signal(SIGINT, on_interrupt);
  std::signal(SIGTERM, on_interrupt);
}

bool interrupted() { return first_interrupt_ms != 0; }

bool is_standard_output(const std::filesystem::path& file) {
  struct stat named{};
  struct stat other{};
  if (stat(file.c_str(), &named) != 0 || (stat("/dev/null", &other) == 0 && same_file(named, other))) return false;
  return fstat(STDOUT_FILENO, &other) == 0 && same_file(named, other);
}

}  // namespace perpend::command
