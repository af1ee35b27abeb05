// The order in which a Gauss-Seidel sweep visits the rows.
//
// Rows are cut into consecutive blocks; a forward sweep takes the even blocks, then the odd ones. If no row reaches
// beyond the neighbouring block, blocks of one parity are independent, so threads share a true Gauss-Seidel sweep.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>

#include "base/memory.hpp"
#include "base/team.hpp"

namespace perpend {

enum class Direction : std::uint8_t { forward, backward };

class SweepOrder {
 public:
  SweepOrder() = default;
  /// `reach` is an estimate of the largest |i - j| among the entries.
  SweepOrder(int size, int reach, const Team& team) : size_(size), reach_(reach), block_(std::max(size, 1)) {
    // Long blocks have few rows at their ends, which must be visited twice.
    const std::int64_t fitting =
        size < std::int64_t{4} * reach ? 1 : std::max<std::int64_t>(size / ((3 * std::int64_t{reach}) + 1), 4);
    const auto count = static_cast<int>(std::min<std::int64_t>(team.task_count(size), fitting));
    if (count >= 4) block_ = (size + (count / 2 * 2) - 1) / (count / 2 * 2);
  }

  [[nodiscard]] int reach() const { return reach_; }
  /// Replaces the estimate. False if the blocks are too short for the true reach, which makes the order invalid.
  bool set_reach(int reach) {
    reach_ = reach;
    return reach <= block_;
  }

  /// Tells whether a column comes before one given row. Those that do form an interval, which may wrap round.
  struct Precedence {
    unsigned low;
    unsigned span;
    bool operator()(int column) const { return static_cast<unsigned>(column) - low < span; }
  };

  [[nodiscard]] Precedence before(int row) const {
    const auto place = static_cast<unsigned>(row);
    if (block_ >= size_) return {0, place};
    const auto length = static_cast<unsigned>(block_);
    const unsigned low = ((place / length) + 1) / 2 * 2 * length;  // An even block's start, or an odd one's end.
    return {low, place - low};
  }

  /// Calls relax(i) for every row, in this order or its reverse, and follow(i) once row i and its neighbours are
  /// relaxed. The second trails the first within one loop: its row is still in the cache, and its work fills the time
  /// that each row waits for the one before.
  template <Direction direction, class Relax, class Follow>
  void sweep(const Team& team, Relax relax, Follow follow) const {
    const int blocks = block_count();
    constexpr bool forward = direction == Direction::forward;
    for (const int parity : {forward ? 0 : 1, forward ? 1 : 0}) {
      team.for_tasks((blocks + 1 - parity) / 2, [&](int task, int /*worker*/) {
        run_kernel(team.instruction_set(), [=, rows = block((2 * task) + parity), reach = reach_] {
          sweep_block<forward ? 1 : -1>(rows, reach, relax, follow);
        });
      });
    }
    team.for_tasks(blocks, [&](int task, int /*worker*/) {
      const Block rows = block(task);
      for (const auto& [from, to] : {std::pair(rows.begin, rows.inner_begin), std::pair(rows.inner_end, rows.end)}) {
        run_kernel(team.instruction_set(), [follow, begin = from, end = to] {
          for (Index i = begin; i < end; ++i) follow(i);
        });
      }
    });
  }
  template <Direction direction, class Relax>
  void sweep(const Team& team, Relax relax) const {
    sweep<direction>(team, relax, [](Index /*i*/) {});
  }

  /// Calls relax(part) for the part of an ascending list of rows that lies in each block, in the forward order.
  template <class Relax>
  void sweep_list(const Team& team, std::span<const int> list, Relax relax) const {
    for (const int parity : {0, 1}) {
      team.for_tasks((block_count() + 1 - parity) / 2, [&](int task, int /*worker*/) {
        const Block rows = block((2 * task) + parity);
        relax(std::span(std::ranges::lower_bound(list, rows.begin), std::ranges::lower_bound(list, rows.end)));
      });
    }
  }

 private:
  /// The inner rows have all their neighbours within the block.
  struct Block {
    Index begin;
    Index inner_begin;
    Index inner_end;
    Index end;
  };

  [[nodiscard]] int block_count() const { return (size_ + block_ - 1) / block_; }
  [[nodiscard]] Block block(Index number) const {
    const Index begin = number * block_;
    const Index end = std::min<Index>(begin + block_, size_);
    const Index inner_begin = std::min(begin + reach_, end);
    return {begin, inner_begin, std::max(inner_begin, end - reach_), end};
  }

  template <Index step, class Relax, class Follow>
  static void sweep_block(const Block& rows, Index reach, const Relax& relax, const Follow& follow) {
    const Index lag = step * reach;
    const Index stop = step > 0 ? rows.end : rows.begin - 1;
    Index i = step > 0 ? rows.begin : rows.end - 1;
    for (const Index joined = stop - (step * (rows.inner_end - rows.inner_begin)); i != joined; i += step) relax(i);
    for (; i != stop; i += step) {
      relax(i);
      follow(i - lag);
    }
  }

  int size_ = 0;
  int reach_ = 0;
  int block_ = 1;
};

}  // namespace perpend
