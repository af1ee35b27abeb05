#include "base/flags.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

namespace perpend {

int count_flags(const Flags& flags) { return std::accumulate(flags.begin(), flags.end(), 0); }

void flag_differences(const Flags& first, const Flags* second, int begin, int end, Flags& differences) {
  if (second == nullptr) {
    std::copy(first.begin() + begin, first.begin() + end, differences.begin() + begin);
  } else {
    std::transform(first.begin() + begin, first.begin() + end, second->begin() + begin, differences.begin() + begin,
                   std::bit_xor());
  }
}

}  // namespace perpend
