#include "host.hpp"

#include <algorithm>
#include <vector>

namespace perpend::mex {
namespace {

#ifdef HAVE_OCTAVE
constexpr bool trap_keeps_the_error = false;
#else
constexpr bool trap_keeps_the_error = true;
#endif

/// `value` is null if none is wanted.
void call_for(mxArray** value, const char* function, std::initializer_list<const mxArray*> arguments) {
  std::vector<mxArray*> inputs(arguments.size());
  std::ranges::transform(arguments, inputs.begin(), [](const mxArray* array) { return const_cast<mxArray*>(array); });
  const int wanted = value != nullptr ? 1 : 0;
  const int count = static_cast<int>(inputs.size());
  if (!trap_keeps_the_error) {
    mexCallMATLAB(wanted, value, count, inputs.data(), function);
  } else if (mxArray* exception = mexCallMATLABWithTrap(wanted, value, count, inputs.data(), function)) {
    throw TrappedError{exception};
  }
}

}  // namespace

HostArray call_host(const char* function, std::initializer_list<const mxArray*> arguments) {
  mxArray* value = nullptr;
  call_for(&value, function, arguments);
  return HostArray(value);
}

void poll_for_interrupt() {
  // Octave looks between statements, and MATLAB in pause. The caller may have a variable of that name.
  const HostArray statement(mxCreateString("builtin('pause', 0);"));
  call_for(nullptr, "eval", {statement.get()});
}

HostArray new_column(int size) { return HostArray(mxCreateDoubleMatrix(size, 1, mxREAL)); }

bool is_given(const mxArray* array) { return array != nullptr && !(mxIsDouble(array) && mxIsEmpty(array)); }

bool is_handle(const mxArray* array) { return array != nullptr && mxIsClass(array, "function_handle"); }

std::string described(const mxArray* array) {
  if (array == nullptr) return "missing";
  if (is_handle(array)) return "a function handle";
  std::string text = "a ";
  const mwSize* sizes = mxGetDimensions(array);
  for (mwSize k = 0; k < mxGetNumberOfDimensions(array); ++k) text += (k > 0 ? "-by-" : "") + std::to_string(sizes[k]);
  return text + (mxIsComplex(array) ? " complex " : " ") + mxGetClassName(array);
}

}  // namespace perpend::mex
