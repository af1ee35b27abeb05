#include "base/pipeline.hpp"

#include <doctest/doctest.h>

#include <cstdint>
#include <vector>

#include "base/flags.hpp"
#include "support/lcp.hpp"

namespace perpend::test {

TEST_CASE("a pipeline does what its stages would do in turn") {
  Random random(3);
  for (int round = 0; round < 60; ++round) {
    const int size = round < 3 ? round : random.integer(3, 40'000);
    const int reach = (2 * random.integer(0, round % 2 == 0 ? 20 : 3000)) + 1;
    CAPTURE(size);
    CAPTURE(reach);
    // Each stage overwrites, in place, what the one before has read.
    const auto stage_for = [&](std::vector<std::uint64_t>& x, int parity) {
      return [&x, parity, size, reach](int begin, int end) {
        for (int i = begin + ((begin + parity) % 2); i < end; i += 2) {
          x[i] = (3 * x[i]) + i + (i >= reach ? 5 * x[i - reach] : 0) + (i + reach < size ? 7 * x[i + reach] : 0);
        }
      };
    };
    std::vector<std::uint64_t> expected(size, 1);
    for (const int parity : {0, 1, 0}) stage_for(expected, parity)(0, size);
    std::vector<std::uint64_t> actual(size, 1);
    const auto count_right = [&](int begin, int end) {
      int right = 0;
      for (int i = begin; i < end; ++i) right += static_cast<int>(actual[i] == expected[i]);
      return right;
    };
    CHECK(pipeline(Team(1 + (round % 3)), size, reach, count_right, stage_for(actual, 0), stage_for(actual, 1),
                   stage_for(actual, 0)) == size);
  }
}

TEST_CASE("the flags in a range are visited in order") {
  Random random(4);
  for (int round = 0; round < 200; ++round) {
    Flags flags(random.integer(0, 70));
    flag_where(flags, [&](Index /*i*/) { return random.chance(0.1); });
    const int end = random.integer(0, static_cast<int>(flags.size()));
    const int begin = random.integer(0, end);
    std::vector<int> expected;
    for (int i = begin; i < end; ++i) {
      if (flags[i] != 0) expected.push_back(i);
    }
    std::vector<int> visited;
    for_each_flag(flags, begin, end, [&](int i) { visited.push_back(i); });
    CHECK(visited == expected);
  }
}

}  // namespace perpend::test
