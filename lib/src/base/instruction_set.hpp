// Kernels are compiled twice: for any processor of the family, and for those with AVX2 and fused multiply-add. The two
// differ in rounding only.
#pragma once

#include <cstdint>

#include "base/compiler.hpp"

// MinGW does not align the stack for AVX, and a build for AVX2 needs no second version.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32) && !defined(__AVX2__)
#define PERPEND_CHOOSES_AVX2
#endif

namespace perpend {

enum class InstructionSet : std::uint8_t { plain, avx2 };

template <class Kernel>
PERPEND_FLATTEN PERPEND_NO_INLINE auto run_plain(Kernel kernel) {
  return kernel();
}

#ifdef PERPEND_CHOOSES_AVX2
inline InstructionSet best_instruction_set() {
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") ? InstructionSet::avx2 : InstructionSet::plain;
}

template <class Kernel>
PERPEND_FLATTEN [[gnu::target("avx2,fma")]] auto run_with_avx2(Kernel kernel) {
  return kernel();
}
#else
inline InstructionSet best_instruction_set() { return InstructionSet::plain; }
#endif

/// Calls a copy of the kernel, whose captures can then stay in registers.
template <class Kernel>
auto run_kernel([[maybe_unused]] InstructionSet set, const Kernel& kernel) {
#ifdef PERPEND_CHOOSES_AVX2
  if (set == InstructionSet::avx2) return run_with_avx2(kernel);
#endif
  return run_plain(kernel);
}

}  // namespace perpend
