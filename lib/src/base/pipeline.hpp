// Several passes over the rows of a sparse matrix, for the memory traffic of one.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>

#include "base/team.hpp"

namespace perpend {

/// Has the effect of running each stage(begin, end) over [0, size) in turn, and returns the sum of last(begin, end)
/// after them. Within a stage the rows must be independent, and no row may read one that is over `reach` away.
///
/// Each stage trails the one before by the reach, through rows that are still in the cache. Threads take blocks, in
/// which each stage keeps further from the neighbouring blocks; the seams follow.
template <class Last, class... Stages>
auto pipeline(const Team& team, int size, int reach, Last last, Stages... stages) {
  using Sum = decltype(last(0, 0));
  constexpr std::int64_t stride = 1024;
  const std::int64_t depth = std::int64_t{reach} * sizeof...(Stages);
  const auto blocks = static_cast<int>(std::min<std::int64_t>(team.task_count(size), size / ((2 * depth) + 1)));
  if (blocks < std::min(team.threads(), team.task_count(size))) {
    (team.for_ranges(size, stages), ...);
    return team.sum_ranges(size, last);
  }
  // Runs each stage on rows(lag), a pair of row numbers.
  const auto run = [&](Sum& sum, auto rows) {
    std::int64_t lag = 0;
    const auto run_stage = [&](auto&& stage) {
      const auto [begin, end] = rows(std::exchange(lag, lag + reach));
      if (begin < end) stage(static_cast<int>(begin), static_cast<int>(end));
    };
    (run_stage(stages), ...);
    run_stage([&](int begin, int end) { sum = sum + last(begin, end); });
  };
  const Sum inside = team.sum_tasks(blocks, [&](int block) {
    const int begin = Team::task_start(size, blocks, block);
    const int end = Team::task_start(size, blocks, block + 1);
    Sum sum{};
    for (std::int64_t front = begin; front < end + depth; front += stride) {
      run(sum, [&](std::int64_t lag) {
        return std::pair(std::max(front - lag, begin == 0 ? 0 : begin + lag),
                         std::min(front + stride - lag, end == size ? size : end - lag));
      });
    }
    return sum;
  });
  return inside + team.sum_tasks(blocks - 1, [&](int seam) {
    const int middle = Team::task_start(size, blocks, seam + 1);
    Sum sum{};
    run(sum, [&](std::int64_t lag) { return std::pair(middle - lag, middle + lag); });
    return sum;
  });
}

}  // namespace perpend
