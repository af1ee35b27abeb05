// Compressed sparse rows in flat arrays, and their assembly when the rows' lengths are not known beforehand.
#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <vector>

#include "base/memory.hpp"
#include "base/team.hpp"
#include "linear/transpose.hpp"

namespace perpend {

/// Rows by pointer. A loop that holds a copy keeps the pointers in registers, where it would reload those of an Array.
template <class Value>
struct RowsView {
  const int* start;
  const int* column;
  const Value* value;

  /// `total` less the sum of value[k] * x[column[k]] over a range of entries. Only one subtraction follows the last
  /// entry, for which a sweep has to wait.
  [[nodiscard]] double remainder(double total, Index begin, Index end, const double* x) const {
    for (Index k = begin; k < end; ++k) total -= value[k] * x[column[k]];
    return total;
  }
  [[nodiscard]] double remainder(double total, Index row, const double* x) const {
    return remainder(total, start[row], start[row + 1], x);
  }
  [[nodiscard]] double dot(Index row, const double* x) const { return -remainder(0, row, x); }
};

template <class Value>
struct Rows {
  Array<int> start;
  Array<int> column;
  Array<Value> value;

  [[nodiscard]] int size() const { return static_cast<int>(start.size()) - 1; }
  [[nodiscard]] int entries() const { return start.back(); }
  [[nodiscard]] RowsView<Value> view() const { return {start.data(), column.data(), value.data()}; }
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
  explicit RowWriter(std::size_t expected) : column_(expected), value_(expected) {}

  /// Where to write a row of at most `count` entries; finish() then says how many it got.
  Room room(int count) {
    if (used_ + count > column_.size()) grow(used_ + count);
    return {column_.data() + used_, value_.data() + used_};
  }
  void finish(int count) { used_ += count; }

  [[nodiscard]] std::size_t used() const { return used_; }
  void move_to(Rows<Value>& rows) {
    column_.resize(used_);
    value_.resize(used_);
    rows.column = std::move(column_);
    rows.value = std::move(value_);
  }
  void copy_to(Room room) const {
    std::copy_n(column_.begin(), used_, room.column);
    std::copy_n(value_.begin(), used_, room.value);
  }
  void clear() { used_ = 0; }

 private:
  void grow(std::size_t needed) {
    column_.resize(2 * needed);
    value_.resize(2 * needed);
  }

  Array<int> column_;
  Array<Value> value_;
  std::size_t used_ = 0;
};

inline int checked_entry_count(std::size_t count) {
  if (count > std::numeric_limits<int>::max()) throw OutOfMemory("a multigrid level has over 2^31 entries");
  return static_cast<int>(count);
}

/// Calls write_row(i, worker, writer) for each row. `expected` should err on the high side, since memory that is never
/// touched costs nothing.
template <class Value, class WriteRow>
Rows<Value> assemble_rows(const Team& team, int size, std::size_t expected, WriteRow write_row) {
  Rows<Value> rows;
  rows.start.resize(size + 1);
  const auto write_rows = [&](int begin, int end, int worker, RowWriter<Value>& writer) {
    for (int i = begin; i < end; ++i) {
      rows.start[i] = static_cast<int>(writer.used());
      write_row(i, worker, writer);
    }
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
  Rows<Value> result{Array<int>(columns + 1), Array<int>(rows.entries()), Array<Value>(rows.entries())};
  transpose_arrays<Value>({rows.size(), rows.start.data(), rows.column.data(), rows.value.data()},
                          {columns, result.start.data(), result.column.data(), result.value.data()});
  return result;
}

/// A sparse sum of rows: a dense array of values, with a list of the places in use. Aligned so that the
/// accumulators of different threads share no cache line.
class alignas(128) RowAccumulator {
 public:
  RowAccumulator() = default;
  explicit RowAccumulator(int size) : value_(size, 0), listed_(size, 0), list_(size + 1) {}

  /// Adds factor * (the entries begin to end of `rows`). Free of branches, which would be mispredicted half the time.
  template <class Value>
  void add(double factor, const Rows<Value>& rows, int begin, int end) {
    const int* column = rows.column.data();
    const Value* entry = rows.value.data();
    int* list = list_.data();
    Flag* listed = listed_.data();
    double* value = value_.data();
    std::size_t count = count_;
    for (int k = begin; k < end; ++k) {
      const int j = column[k];
      list[count] = j;
      count += listed[j] ^ 1U;
      listed[j] = 1;
      value[j] += factor * entry[k];
    }
    count_ = count;
  }
  void add(int j, double term) {
    list_[count_] = j;
    count_ += listed_[j] ^ 1U;
    listed_[j] = 1;
    value_[j] += term;
  }
  /// The term must be zero unless the place is in use.
  void add_to_listed(int j, double term) { value_[j] += term; }

  [[nodiscard]] int count() const { return static_cast<int>(count_); }
  [[nodiscard]] double operator[](int j) const { return value_[j]; }

  /// Calls visit(j, sum) for each place in use, and leaves the accumulator empty.
  template <class Visit>
  void drain(Visit visit) {
    for (std::size_t k = 0, count = count_; k < count; ++k) {
      const int j = list_[k];
      const double sum = value_[j];
      value_[j] = 0;
      listed_[j] = 0;
      visit(j, sum);
    }
    count_ = 0;
  }

 private:
  using Flag = std::uint16_t;  // A byte could alias anything, and would force every pointer to be reloaded.

  Array<double> value_;
  Array<Flag> listed_;
  Array<int> list_;
  std::size_t count_ = 0;
};

}  // namespace perpend
