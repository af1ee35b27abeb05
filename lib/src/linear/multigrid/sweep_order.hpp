// The order in which a Gauss-Seidel sweep visits the rows.
//
// Rows are cut into consecutive blocks; a forward sweep takes the even blocks, then the odd ones. If no row reaches
// beyond the neighbouring block, blocks of one parity are independent, so threads share a true Gauss-Seidel sweep.
#pragma once

#include <algorithm>
#include <cstdint>

#include "base/team.hpp"

namespace perpend {

enum class Direction : std::uint8_t { forward, backward };

class SweepOrder {
 public:
  SweepOrder() = default;
  /// `reach` is an estimate of the largest |i - j| among the entries.
  SweepOrder(int size, int reach, const Team& team) : size_(size), block_(std::max(size, 1)) {
    const auto count =
        static_cast<int>(std::min<std::int64_t>(team.task_count(size), size / ((3 * std::int64_t{reach}) + 1)));
    if (count >= 4) block_ = (size + (count / 2 * 2) - 1) / (count / 2 * 2);
  }

  /// Whether the blocks are long enough for this true reach. The order is valid only if so.
  [[nodiscard]] bool allows(int reach) const { return reach <= block_; }

  /// Tells whether a column comes before one given row.
  struct Precedence {
    int low;
    int span;
    bool inside;
    bool operator()(int column) const {
      return (static_cast<unsigned>(column - low) < static_cast<unsigned>(span)) == inside;
    }
  };

  [[nodiscard]] Precedence before(int row) const {
    if (block_ >= size_) return {0, row, true};
    const int block = row / block_;
    const int begin = block * block_;
    return block % 2 == 0 ? Precedence{begin, row - begin, true} : Precedence{row, begin + block_ - row, false};
  }

  /// Calls relax(i) for every row, in this order or its reverse.
  template <Direction direction, class Relax>
  void sweep(const Team& team, Relax relax) const {
    const int blocks = (size_ + block_ - 1) / block_;
    constexpr bool forward = direction == Direction::forward;
    for (const int parity : {forward ? 0 : 1, forward ? 1 : 0}) {
      team.for_tasks((blocks + 1 - parity) / 2, [&](int task, int /*worker*/) {
        const int begin = ((2 * task) + parity) * block_;
        const int end = std::min(begin + block_, size_);
        for (int k = begin; k < end; ++k) relax(forward ? k : begin + end - 1 - k);
      });
    }
  }

 private:
  int size_ = 0;
  int block_ = 1;
};

}  // namespace perpend
