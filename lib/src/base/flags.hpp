// A set of unknowns as a byte each, 0 or 1. Most sets are nearly empty, so they are read eight bytes at a time.
#pragma once

#include <cstdint>
#include <cstring>

#include "base/memory.hpp"

namespace perpend {

using Flags = Array<std::uint8_t>;

/// Calls visit(i) for each flag that is set in [begin, end), in order.
template <class Visit>
void for_each_flag(const Flags& flags, int begin, int end, Visit visit) {
  const std::uint8_t* bytes = flags.data();
  for (int i = begin; i < end;) {
    std::uint64_t word = 1;
    for (; i + 8 <= end && (std::memcpy(&word, bytes + i, 8), word == 0); i += 8) {
    }
    for (const int stop = i + std::min(8, end - i); i < stop; ++i) {
      if (bytes[i] != 0) visit(i);
    }
  }
}

template <class Test>
void flag_where(Flags& flags, Test test) {
  std::uint8_t* bytes = flags.data();
  for (Index i = 0, size = std::ssize(flags); i < size; ++i) bytes[i] = static_cast<std::uint8_t>(test(i));
}

int count_flags(const Flags& flags);
/// Within [begin, end), flags the places where the two differ. Null stands for the empty set.
void flag_differences(const Flags& first, const Flags* second, int begin, int end, Flags& differences);

}  // namespace perpend
