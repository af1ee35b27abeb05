// Loops shared among threads. Work is cut the same way on every run, and sums are added in a fixed order, so results
// depend on the thread count but never on timing.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <numeric>

#include "base/instruction_set.hpp"

namespace perpend {

class Team {
 public:
  explicit Team(int threads = 1, InstructionSet set = best_instruction_set()) : threads_(threads), set_(set) {}

  [[nodiscard]] int threads() const { return threads_; }
  [[nodiscard]] InstructionSet instruction_set() const { return set_; }

  /// The team for a loop whose rows take about so many entries of a matrix each. Long rows make for short tasks.
  [[nodiscard]] Team for_rows_of(double entries) const {
    Team team = *this;
    team.shortest_task_ = static_cast<int>(usual_task / std::clamp(entries / 8, 1.0, 64.0));
    return team;
  }
  /// Into how many tasks a loop of this length is cut. Several a thread even out rows of unequal cost.
  [[nodiscard]] int task_count(int size) const {
    const int count = threads_ == 1 ? 1 : std::clamp(size / shortest_task_, 1, std::min(8 * threads_, most_tasks));
    return count < threads_ ? count : count - (count % threads_);
  }
  static int task_start(int size, int count, int task) { return static_cast<int>(std::int64_t{size} * task / count); }

  /// Calls body(task, worker) for each task. No two calls with the same `worker`, below threads(), overlap.
  template <class Body>
  void for_tasks(int count, Body body) const {
    run(count, &body, [](void* target, int task, int worker) { (*static_cast<Body*>(target))(task, worker); });
  }

  /// Calls body(begin, end) on ranges that cover [0, size).
  template <class Body>
  void for_ranges(int size, Body body) const {
    const int count = task_count(size);
    for_tasks(count, [&](int task, int /*worker*/) {
      body(task_start(size, count, task), task_start(size, count, task + 1));
    });
  }

  /// Calls body(i) for each i in [0, size). Each task works on a copy, whose captures can then stay in registers.
  template <class Body>
  void for_each(int size, Body body) const {
    for_ranges(size, [&](int begin, int end) {
      Body own = body;
      for (int i = begin; i < end; ++i) own(i);
    });
  }

  /// The same for a body that is worth compiling for each instruction set.
  template <class Body>
  void for_each_row(int size, Body body) const {
    for_ranges(size, [&](int begin, int end) {
      run_kernel(set_, [=] {
        for (std::ptrdiff_t i = begin; i < end; ++i) body(i);
      });
    });
  }

  /// The sum of body(task) over at most task_count() tasks.
  template <class Body>
  [[nodiscard]] auto sum_tasks(int count, Body body) const {
    using Sum = decltype(body(0));
    if (count <= 1) return count == 1 ? body(0) : Sum{};
    std::array<Sum, most_tasks> parts{};
    for_tasks(count, [&](int task, int /*worker*/) { parts[task] = body(task); });
    return std::accumulate(parts.begin() + 1, parts.begin() + count, parts[0]);
  }

  /// The sum of body(begin, end) over ranges that cover [0, size).
  template <class Body>
  [[nodiscard]] auto sum_ranges(int size, Body body) const {
    const int count = task_count(size);
    return sum_tasks(count,
                     [&](int task) { return body(task_start(size, count, task), task_start(size, count, task + 1)); });
  }

  /// The largest body(begin, end) on such ranges.
  template <class Body>
  [[nodiscard]] double largest_of_ranges(int size, Body body) const {
    struct Largest {
      double value;
      Largest operator+(Largest other) const { return {std::max(value, other.value)}; }
    };
    return sum_ranges(size, [&](int begin, int end) { return Largest{body(begin, end)}; }).value;
  }

  /// The sum of term(i) over [0, size).
  template <class Term>
  [[nodiscard]] auto sum(int size, Term term) const {
    return sum_ranges(size, [&](int begin, int end) {
      decltype(term(0)) total{};
      Term own = term;
      for (int i = begin; i < end; ++i) total = total + own(i);
      return total;
    });
  }

 private:
  static constexpr int usual_task = 4096;
  static constexpr int most_tasks = 128;

  void run(int count, void* body, void (*call)(void*, int, int)) const;

  int threads_;
  InstructionSet set_;
  int shortest_task_ = usual_task;
};

}  // namespace perpend
