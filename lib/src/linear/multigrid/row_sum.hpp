// A sparse sum of rows: a dense array of values, with a list of the places in use.
#pragma once

#include <utility>

#include "linear/multigrid/rows.hpp"

namespace perpend {

/// Keep it in a local variable, where its pointers stay in registers, and drain it before the next one starts.
class RowSum {
 public:
  struct Slot {
    double value = 0;
    Index unlisted = 1;
  };

  RowSum(Slot* slots, int* list) : slots_(slots), list_(list) {}

  /// Free of branches, which would be mispredicted half the time.
  void add(Index j, double term) {
    // Loads wait for the addresses of earlier stores, and the list's depends on the last load. So it comes last.
    const Slot old = slots_[j];
    slots_[j].value = old.value + term;
    slots_[j].unlisted = 0;
    list_[count_] = static_cast<int>(j);
    count_ += old.unlisted;
  }
  template <class Value>
  void add(double factor, RowsView<Value> rows, Index row) {
    for (Index k = rows.start[row], end = rows.start[row + 1]; k < end; ++k)
      add(rows.column[k], factor * rows.value[k]);
  }
  /// Keeps a place, such as the diagonal, off the list. It must be emptied by take().
  void set_apart(Index j) { slots_[j].unlisted = 0; }
  double take(Index j) { return std::exchange(slots_[j], {}).value; }

  [[nodiscard]] int count() const { return static_cast<int>(count_); }
  [[nodiscard]] double operator[](Index j) const { return slots_[j].value; }

  /// Calls visit(j, sum) for each listed place, and empties it.
  template <class Visit>
  void drain(Visit visit) {
    for (Index k = 0; k < count_; ++k) {
      const int j = list_[k];
      visit(j, take(j));
    }
    count_ = 0;
  }

 private:
  Slot* slots_;
  int* list_;
  Index count_ = 0;
};

/// The memory for one sum at a time.
class RowAccumulator {
 public:
  RowAccumulator() = default;
  explicit RowAccumulator(int size) : slots_(size), list_(size + 1) {}

  [[nodiscard]] int size() const { return static_cast<int>(slots_.size()); }
  RowSum start() { return {slots_.data(), list_.data()}; }

 private:
  Array<RowSum::Slot> slots_;
  Array<int> list_;
};

}  // namespace perpend
