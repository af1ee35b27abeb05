// The host's arrays and functions. The host is Octave or MATLAB, and only calls that both have are used.
#pragma once

#include <mex.h>

#include <initializer_list>
#include <memory>
#include <stdexcept>
#include <string>

namespace perpend::mex {

/// Becomes the host's error once everything has been freed.
struct Failure : std::runtime_error {
  explicit Failure(const std::string& message, const char* its_identifier = "perpend:badInput")
      : runtime_error(message), identifier(its_identifier) {}
  const char* identifier;
};

/// What a call into MATLAB raised. Octave's errors and interrupts arrive as its own C++ exceptions instead.
struct TrappedError {
  mxArray* exception = nullptr;
};

struct DestroyArray {
  void operator()(mxArray* array) const { mxDestroyArray(array); }
};
/// The host frees an array only when the MEX function returns, which is too late for those of a callback.
using HostArray = std::unique_ptr<mxArray, DestroyArray>;

/// Returns the function's one value, which is null if it gave none.
HostArray call_host(const char* function, std::initializer_list<const mxArray*> arguments);
/// Lets the host act on a Ctrl-C that is pending.
void poll_for_interrupt();

HostArray new_column(int size);

/// False for a missing argument, and for [].
bool is_given(const mxArray* array);
bool is_handle(const mxArray* array);
/// Such as "a 2-by-3 complex double".
std::string described(const mxArray* array);

}  // namespace perpend::mex
