// Compressed sparse rows in flat arrays, and their assembly when the rows' lengths are not known beforehand.
#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <numeric>
#include <vector>

#include "base/compiler.hpp"
#include "base/memory.hpp"
#include "base/numbers.hpp"
#include "base/quad.hpp"
#include "base/team.hpp"
#include "linear/transpose.hpp"

namespace perpend {

/// Rows by pointer. A loop that holds a copy keeps the pointers in registers, where it would reload those of an Array.
///
/// Entries are taken four at a time. Unless the rows' lengths repeat, a loop over those that are left would be
/// mispredicted in most rows. The last four then reach past the row's end instead, and are masked.
template <class Value>
struct RowsView {
  const int* start;
  const int* column;
  const Value* value;
  int usual_length;
  bool lengths_repeat = false;

  /// The sum of value[k] * x[column[k]] over a range of entries.
  [[nodiscard]] double dot(Index begin, Index end, const double* x) const {
    const auto whole = [&](Index k) { return Quad::load(value + k) * Quad::gather(x, column + k); };
    if (lengths_repeat) {
      double sum = 0;
      if (begin + 4 <= end) {
        Quad sums = whole(begin);
        for (begin += 4; begin + 4 <= end; begin += 4) sums += whole(begin);
        sum = sums.sum();
      }
      for (; begin < end; ++begin) sum += value[begin] * x[column[begin]];
      return sum;
    }
    const auto last = [&](Index k) { return Quad::load(value + k) * Quad::gather(x, column + k).first(end - k); };
    if (end - begin <= 4) return last(begin).sum();
    Quad sums = whole(begin);
    for (begin += 4; end - begin > 4; begin += 4) sums += whole(begin);
    return (sums + last(begin)).sum();
  }
  [[nodiscard]] double dot(Index row, const double* x) const { return dot(start[row], start[row + 1], x); }

  /// Calls visit(k, values) for the row's entries from k on, with zeros past its end.
  template <class Visit>
  void for_each_quad(Index row, Visit visit) const {
    Index k = start[row];
    const Index end = start[row + 1];
    for (; k + 4 < end; k += 4) visit(k, Quad::load(value + k));
    visit(k, Quad::load(value + k).first(end - k));
  }

  /// For a loop that runs up the rows, with `step` 1, or down them. The processor's own prefetching falls behind.
  template <Index step = 1>
  void prefetch(Index row) const {
    constexpr Index distance = 320;
    constexpr int line = 8;
    const Index first = start[row] + (step * distance);
    const auto fetch = [this](Index k) {
      PERPEND_PREFETCH(column + k);
      PERPEND_PREFETCH(value + k);
      asm volatile("");  // GCC deletes a function or loop that only prefetches.
    };
    fetch(first);
    if (usual_length > line) {
      for (Index k = line; k < usual_length; k += line) fetch(first + k);
    }
  }
};

/// Whether, around most of a sample of the rows, their lengths have a period of 1, 2 or 3.
inline bool have_repeating_lengths(const Array<int>& start) {
  constexpr int samples = 32;
  constexpr int window = 9;
  if (std::ssize(start) <= window + 1) return true;
  int repeating = 0;
  for (int sample = 0; sample < samples; ++sample) {
    std::array<int, window + 1> lengths{};
    std::copy_n(start.data() + (scramble(sample) % (start.size() - window)), window + 1, lengths.begin());
    std::adjacent_difference(lengths.begin(), lengths.end(), lengths.begin());
    const auto has_period = [&](int period) {
      return std::equal(lengths.begin() + 1 + period, lengths.end(), lengths.begin() + 1);
    };
    repeating += static_cast<int>(has_period(2) || has_period(3));
  }
  return 2 * repeating > samples;
}

template <class Value>
struct Rows {
  Array<int> start;
  Array<int> column;
  Array<Value> value;
  bool lengths_repeat = false;

  [[nodiscard]] int size() const { return static_cast<int>(start.size()) - 1; }
  [[nodiscard]] int entries() const { return start.back(); }
  [[nodiscard]] int usual_length() const { return size() > 0 ? entries() / size() : 0; }
  [[nodiscard]] RowsView<Value> view() const {
    return {start.data(), column.data(), value.data(), usual_length(), lengths_repeat};
  }
  /// Call once the rows are complete. Ends the arrays with the four entries that a view may read after the last row.
  void pad() {
    column.resize(entries());
    value.resize(entries());
    column.insert(column.end(), 4, 0);
    value.insert(value.end(), 4, 0);
    lengths_repeat = have_repeating_lengths(start);
  }
};

/// Collects the entries of consecutive rows. Aligned so that the writers of different threads share no cache line.
template <class Value>
class alignas(128) RowWriter {
 public:
  struct Room {
    int* column;
    Value* value;
  };

  RowWriter() = default;
  explicit RowWriter(std::size_t expected) : column_(expected + 4), value_(expected + 4), capacity_(expected) {}

  /// Where to write a row of at most `count` entries; finish() then says how many it got.
  Room room(int count) {
    if (used_ + count > capacity_) grow(used_ + count);
    return {column_.data() + used_, value_.data() + used_};
  }
  void finish(int count) { used_ += count; }

  [[nodiscard]] std::size_t used() const { return used_; }
  void move_to(Rows<Value>& rows) {
    rows.column = std::move(column_);
    rows.value = std::move(value_);
    rows.pad();
  }
  void copy_to(Room room) const {
    std::copy_n(column_.begin(), used_, room.column);
    std::copy_n(value_.begin(), used_, room.value);
  }
  void clear() { used_ = 0; }

 private:
  PERPEND_NO_INLINE void grow(std::size_t needed) {
    capacity_ = 2 * needed;
    column_.resize(capacity_ + 4);
    value_.resize(capacity_ + 4);
  }

  Array<int> column_;
  Array<Value> value_;
  std::size_t capacity_ = 0;
  std::size_t used_ = 0;
};

inline int checked_entry_count(std::size_t count) {
  if (count + 4 > std::numeric_limits<int>::max()) throw OutOfMemory("a multigrid level has over 2^31 entries");
  return static_cast<int>(count);
}

/// Calls write_row(i, worker, writer) for each row. `expected` should err on the high side, since memory that is never
/// touched costs nothing.
template <class Value, class WriteRow>
Rows<Value> assemble_rows(const Team& team, int size, std::size_t expected, WriteRow write_row) {
  Rows<Value> rows;
  rows.start.resize(size + 1);
  const auto write_rows = [&](int begin, int end, int worker, RowWriter<Value>& writer) {
    run_kernel(team.instruction_set(), [=, &writer, start = rows.start.data()] {
      for (int i = begin; i < end; ++i) {
        start[i] = static_cast<int>(writer.used());
        write_row(i, worker, writer);
      }
    });
  };
  RowWriter<Value> all(expected);
  const int count = team.task_count(size);
  if (count == 1) {
    write_rows(0, size, 0, all);
  } else {
    // Threads cannot know where their rows will go. Their buffers are used over and over, as fresh memory is slow.
    constexpr int longest_task = 8192;
    const int rounds = ((size - 1) / (count * longest_task)) + 1;
    std::vector<RowWriter<Value>> parts(count);
    for (RowWriter<Value>& part : parts) part = RowWriter<Value>(expected / count / rounds);
    std::vector<std::size_t> offsets(count + 1, 0);
    for (int round = 0; round < rounds; ++round) {
      const auto first_row = [&](int task) { return Team::task_start(size, rounds * count, (round * count) + task); };
      team.for_tasks(count, [&](int task, int worker) {
        parts[task].clear();
        write_rows(first_row(task), first_row(task + 1), worker, parts[task]);
      });
      for (int task = 0; task < count; ++task) offsets[task + 1] = offsets[task] + parts[task].used();
      const int before = checked_entry_count(all.used() + offsets[count]) - static_cast<int>(offsets[count]);
      const auto room = all.room(static_cast<int>(offsets[count]));
      all.finish(static_cast<int>(offsets[count]));
      team.for_tasks(count, [&](int task, int /*worker*/) {
        parts[task].copy_to({room.column + offsets[task], room.value + offsets[task]});
        for (int i = first_row(task), end = first_row(task + 1); i < end; ++i) {
          rows.start[i] += before + static_cast<int>(offsets[task]);
        }
      });
    }
  }
  rows.start[size] = checked_entry_count(all.used());
  all.move_to(rows);
  return rows;
}

template <class Value>
Rows<Value> transpose(const Rows<Value>& rows, int columns) {
  Rows<Value> result{Array<int>(columns + 1), Array<int>(rows.entries() + 4), Array<Value>(rows.entries() + 4)};
  transpose_arrays<Value>({rows.size(), rows.start.data(), rows.column.data(), rows.value.data()},
                          {columns, result.start.data(), result.column.data(), result.value.data()});
  result.pad();
  return result;
}

}  // namespace perpend
