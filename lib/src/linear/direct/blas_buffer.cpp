#include "linear/direct/blas_buffer.hpp"

#ifdef __linux__
#include <sys/mman.h>

#include <cstddef>

#include "base/memory.hpp"
#include "linear/direct/lapack.hpp"

// Weak, so that it is null under another BLAS.
extern "C" __attribute__((weak, visibility("default"))) char* openblas_get_config();

void perpend::reserve_blas_buffer() {
  if (openblas_get_config == nullptr) return;
  constexpr std::size_t buffer_bytes = std::size_t{130} << 20U;
  void* trial = mmap(nullptr, buffer_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (trial == MAP_FAILED) throw OutOfMemory("there is no memory for OpenBLAS's work buffer");
  munmap(trial, buffer_bytes);
  const int size = 1;
  double entry = 1;
  int info = 0;
  dpotrf_("L", &size, &entry, &size, &info, 1);
}
#else
void perpend::reserve_blas_buffer() {}
#endif
