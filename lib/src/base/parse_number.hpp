// Text to numbers, in any locale. libc++ has no std::from_chars for real numbers, and fast_float stands in for it.
#pragma once

#include <charconv>
#include <concepts>
#include <memory>
#include <string_view>
#include <system_error>

#ifndef __cpp_lib_to_chars
#include <fast_float/fast_float.h>
#endif

namespace perpend {

/// Reads all of `text`, or returns std::errc::invalid_argument or result_out_of_range. In place of the latter,
/// fast_float before version 4 rounds to 0 or infinity.
template <class Number>
std::errc read_number(std::string_view text, Number& value) {
  const char* const first = std::to_address(text.begin());
  const char* const last = first + text.size();
  const auto outcome = [last](auto result) { return result.ptr == last ? result.ec : std::errc::invalid_argument; };
#ifdef __cpp_lib_to_chars
  return outcome(std::from_chars(first, last, value));
#else
  if constexpr (std::floating_point<Number>) {
    return outcome(fast_float::from_chars(first, last, value));
  } else {
    return outcome(std::from_chars(first, last, value));
  }
#endif
}

/// Whether all of `text` is a number that fits.
template <class Number>
bool parse_number(std::string_view text, Number& value) {
  return read_number(text, value) == std::errc();
}

}  // namespace perpend
