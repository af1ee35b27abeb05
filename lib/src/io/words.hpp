// Words and numbers in a line of text. Nothing here consults the locale.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace perpend::io {

constexpr bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\v' || c == '\f'; }
constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool holds(std::string_view text, char c) { return text.find(c) != std::string_view::npos; }

constexpr std::string_view trim(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

/// Removes the first word from `rest` and returns it; it is empty when there is none.
constexpr std::string_view take_word(std::string_view& rest) {
  std::size_t first = 0;
  while (first < rest.size() && is_blank(rest[first])) ++first;
  std::size_t last = first;
  while (last < rest.size() && !is_blank(rest[last])) ++last;
  const std::string_view word(rest.data() + first, last - first);
  rest.remove_prefix(last);
  return word;
}

std::string lower_case(std::string_view text);

/// For a message: in quotes, cut short, and with bytes that a terminal might not show written as \xNN.
std::string excerpt(std::string_view text);

/// "1 row", "2 rows".
std::string count_of(std::int64_t count, std::string_view one, std::string_view many);

/// Accepts a leading '+', Fortran's D for E, inf and nan. Beyond the range of doubles it rounds to 0 or infinity.
std::optional<double> parse_real(std::string_view word);

/// Also accepts a whole number written as a real one, such as 3.0e+00.
std::optional<std::int64_t> parse_whole(std::string_view word);

}  // namespace perpend::io
