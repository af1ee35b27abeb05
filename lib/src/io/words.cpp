#include "io/words.hpp"

#include <algorithm>
#include <cmath>

#include "base/numbers.hpp"
#include "base/parse_number.hpp"

namespace perpend::io {
namespace {

/// Of a number in lower case that does not fit a double: whether it is too large, rather than too small.
bool is_too_large(std::string_view word) {
  const std::string_view digits = word.substr(0, word.find('e'));
  std::string_view power = word.substr(std::min(digits.size() + 1, word.size()));
  if (power.starts_with('+')) power.remove_prefix(1);
  std::int64_t exponent = 0;
  if (read_number(power, exponent) == std::errc::result_out_of_range) return !power.starts_with('-');
  const auto point = static_cast<std::int64_t>(std::min(digits.find('.'), digits.size()));
  const auto leading_digit = static_cast<std::int64_t>(digits.find_first_of("123456789"));
  return exponent > leading_digit - point;
}

}  // namespace

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& c : lower)
    if (c >= 'A' && c <= 'Z') c += 'a' - 'A';
  return lower;
}

std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 40;
  constexpr std::string_view hex = "0123456789abcdef";
  std::string shown = "'";
  for (const unsigned char c : text.substr(0, longest)) {
    if (c >= ' ' && c <= '~')
      shown += static_cast<char>(c);
    else
      shown += {'\\', 'x', hex[c / 16], hex[c % 16]};
  }
  return shown + (text.size() > longest ? "...'" : "'");
}

std::string count_of(std::int64_t count, std::string_view one, std::string_view many) {
  return std::to_string(count) + " " + std::string(count == 1 ? one : many);
}

std::optional<double> parse_real(std::string_view word) {
  if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
  double value = 0;
  if (parse_number(word, value)) return value;
  std::string respelt = lower_case(word);
  std::ranges::replace(respelt, 'd', 'e');
  const std::errc error = read_number(respelt, value);
  if (error == std::errc::invalid_argument) return {};
  if (error == std::errc()) return value;
#ifdef __cpp_lib_to_chars
  // GCC 11 also refuses subnormal numbers.
  if (long double wide = 0; parse_number(respelt, wide)) return static_cast<double>(wide);
#endif
  return std::copysign(is_too_large(respelt) ? infinity : 0, word.starts_with('-') ? -1.0 : 1.0);
}

std::optional<std::int64_t> parse_whole(std::string_view word) {
  std::int64_t whole = 0;
  if (parse_number(word, whole)) return whole;
  const std::optional<double> real = parse_real(word);
  if (real && std::abs(*real) < 0x1p63 && *real == std::floor(*real)) return static_cast<std::int64_t>(*real);
  return {};
}

}  // namespace perpend::io
