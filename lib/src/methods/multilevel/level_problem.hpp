#pragma once

#include "base/memory.hpp"

namespace perpend {

/// The LCP on one level, whose matrix the hierarchy holds, and its current point.
struct LevelProblem {
  int level = 0;
  ConstValues q;
  ConstValues lower;
  ConstValues upper;
  Values x;

  [[nodiscard]] int size() const { return static_cast<int>(x.size()); }
};

/// Storage for a LevelProblem.
struct LevelData {
  Array<double> q;
  Array<double> lower;
  Array<double> upper;
  Array<double> x;

  void resize(int size) {
    for (Array<double>* array : {&q, &lower, &upper, &x}) array->resize(size);
  }
  LevelProblem view(int level) { return {level, q, lower, upper, x}; }
};

}  // namespace perpend
