// Which problem the arguments state. perpend.m lists the forms.
#pragma once

#include "session.hpp"

namespace perpend::mex {

/// An optional one that is missing or [] is null.
struct Arguments {
  const mxArray* M = nullptr;
  const mxArray* q = nullptr;
  const mxArray* lower = nullptr;
  const mxArray* upper = nullptr;
  const mxArray* x0 = nullptr;
  const mxArray* options = nullptr;
};

struct Sizes {
  int unknowns = 0;
  int rows = 0;  ///< Of a quadratic program.
};

Sizes set_problem(Session& session, const Arguments& given);

}  // namespace perpend::mex
