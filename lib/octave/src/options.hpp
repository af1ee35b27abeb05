// The struct of options. A field that is [] counts as absent.
#pragma once

#include "session.hpp"

namespace perpend::mex {

/// Null if `fields` is, or if the field is absent.
const mxArray* field_of(const mxArray* fields, const char* name);

/// Sets all but the sparsity and the hints, which belong to a problem.
void set_options(const Session& session, const mxArray* options);
void set_hints(Session& session, const mxArray* options, int unknowns);

}  // namespace perpend::mex
