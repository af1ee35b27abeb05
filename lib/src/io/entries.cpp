#include "io/entries.hpp"

#include <cmath>

#include "io/words.hpp"

namespace perpend::io {

bool is_allowed(double value, Content content) {
  return std::isfinite(value) || content == Content::any_vector || (content == Content::bounds && std::isinf(value));
}

std::string value_fault(std::string_view word) {
  if (word.empty()) return "a value is missing";
  if (const std::optional<double> value = parse_real(word))
    return excerpt(word) +
           (std::isnan(*value) ? " is NaN, where a number is needed" : " is infinite; only bounds may be");
  const std::string_view bare = word.ends_with(')') ? word.substr(0, word.size() - 1) : word;
  if (bare.size() > 1 && holds("ij", bare.back()) && (is_digit(bare[bare.size() - 2]) || bare[bare.size() - 2] == '.'))
    return excerpt(word) + " is complex; only real values are accepted";
  if (holds(word, ',')) return excerpt(word) + " is not a number; use a decimal point, and no thousands separator";
  return excerpt(word) + " is not a number";
}

}  // namespace perpend::io
