#include "io/words.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <memory>
#include <system_error>

namespace perpend::io {
namespace {

template <class Number>
bool parse_all(std::string_view word, Number& value) {
  const char* first = std::to_address(word.begin());
  const auto [end, error] = std::from_chars(first, first + word.size(), value);
  return error == std::errc() && end == first + word.size();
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
  if (parse_all(word, value)) return value;
  std::string respelt = lower_case(word);
  std::ranges::replace(respelt, 'd', 'e');
  if (parse_all(respelt, value)) return value;
  long double wide = 0;
  if (parse_all(respelt, wide)) return static_cast<double>(wide);
  return {};
}

std::optional<std::int64_t> parse_whole(std::string_view word) {
  std::int64_t whole = 0;
  if (parse_all(word, whole)) return whole;
  const std::optional<double> real = parse_real(word);
  if (real && std::abs(*real) < 0x1p63 && *real == std::floor(*real)) return static_cast<std::int64_t>(*real);
  return {};
}

}  // namespace perpend::io
