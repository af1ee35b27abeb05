#include "options/options.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <stdexcept>
#include <type_traits>

#include "base/parse_number.hpp"
#include "options/parameter_table.hpp"
#include "problem/validation.hpp"

namespace perpend {
namespace {

using Choices = std::span<const std::string_view>;
constexpr int most_threads = 1024;

bool accepts(double value, const Interval& range) {
  return (range.includes_low ? value >= range.low : value > range.low) &&
         (range.includes_high ? value <= range.high : value < range.high);
}
template <class Enum>
bool accepts(Enum value, Choices names) {
  return static_cast<std::size_t>(value) < names.size();
}
[[maybe_unused]] bool accepts(bool /*value*/) { return true; }

template <class Number>
std::string range_text(Number /*value*/, const Interval& range) {
  return std::string(std::is_integral_v<Number> ? "a whole number in " : "a number in ") +
         (range.includes_low ? "[" : "(") + exact_text(range.low) + ", " + exact_text(range.high) +
         (range.includes_high ? "]" : ")");
}
template <class Enum>
std::string range_text(Enum /*value*/, Choices names) {
  std::string text = "one of ";
  for (const std::string_view name : names) text.append(name).append(name == names.back() ? "" : ", ");
  return text;
}
[[maybe_unused]] std::string range_text(bool /*value*/) { return "true or false"; }

std::string value_text(double value, const Interval& /*range*/) { return exact_text(value); }
std::string value_text(int value, const Interval& /*range*/) { return std::to_string(value); }
template <class Enum>
std::string value_text(Enum value, Choices names) {
  return accepts(value, names) ? std::string(names[static_cast<std::size_t>(value)]) : "unknown";
}
[[maybe_unused]] std::string value_text(bool value) { return value ? "true" : "false"; }

template <class Number>
bool parse_value(std::string_view text, Number& value, const Interval& range) {
  if (text.starts_with('+')) text.remove_prefix(1);
  return parse_number(text, value) && accepts(value, range);
}
template <class Enum>
bool parse_value(std::string_view text, Enum& value, Choices names) {
  const auto found = std::ranges::find(names, text);
  if (found == names.end()) return false;
  value = static_cast<Enum>(found - names.begin());
  return true;
}
[[maybe_unused]] bool parse_value(std::string_view text, bool& value) {
  value = text == "true" || text == "1";
  return value || text == "false" || text == "0";
}

[[noreturn]] void refuse_value(std::string_view name, std::string_view value, const std::string& range) {
  throw std::invalid_argument(std::string(name) + " is '" + std::string(value) + "', but must be " + range);
}

[[noreturn]] void refuse_parameter(std::string_view name) {
  const std::string prefix = std::string(name.substr(0, name.find('.'))) + ".";
  std::string siblings;
  std::string all;
  for (const ParameterInfo& parameter : list_parameters()) {
    all += (all.empty() ? "" : ", ") + parameter.name;
    if (parameter.name.starts_with(prefix)) siblings += (siblings.empty() ? "" : ", ") + parameter.name;
  }
  throw std::invalid_argument("unknown parameter '" + std::string(name) + "'; choose from " +
                              (siblings.empty() ? all : siblings));
}

void require_hinted_rows(const std::string& field, Index rows, Index unknowns) {
  if (rows <= unknowns) return;
  throw std::invalid_argument(field + " has " + std::to_string(rows) + " rows, but the problem has only " +
                              std::to_string(unknowns) + " unknowns");
}

void require_finite_hint(const std::string& field, const Eigen::MatrixXd& hint, Index unknowns) {
  if (hint.size() == 0) return;
  require_hinted_rows(field, hint.rows(), unknowns);
  if (std::isfinite(hint.sum())) return;
  for (Index j = 0; j < hint.cols(); ++j) {
    for (Index i = 0; i < hint.rows(); ++i) {
      if (std::isfinite(hint(i, j))) continue;
      throw std::invalid_argument(field + "(" + std::to_string(i) + ", " + std::to_string(j) + ") is " +
                                  (std::isnan(hint(i, j)) ? "NaN" : "infinite"));
    }
  }
}

}  // namespace

void set_parameter(Options& options, std::string_view name, std::string_view value) {
  bool known = false;
  auto set = [&](std::string_view candidate, auto& field, const auto&... range) {
    if (candidate != name) return;
    auto parsed = field;
    if (!parse_value(value, parsed, range...)) refuse_value(name, value, range_text(field, range...));
    field = parsed;
    known = true;
  };
  for_each_parameter(options, set);
  if (!known) refuse_parameter(name);
  note_as_set(options, name);
}

std::vector<ParameterInfo> list_parameters(const Options& options) {
  std::vector<ParameterInfo> list;
  auto add = [&](std::string_view name, const auto& field, const auto&... range) {
    list.push_back({std::string(name), value_text(field, range...), range_text(field, range...)});
  };
  for_each_parameter(options, add);
  return list;
}

void validate_options(const Options& options) {
  auto require = [](std::string_view name, const auto& field, const auto&... range) {
    if (!accepts(field, range...)) refuse_value(name, value_text(field, range...), range_text(field, range...));
  };
  // Both throw for a value outside the enumeration.
  parse_method(to_string(options.method));
  parse_linear_solver(to_string(options.linear_solver));
  require_valid_tolerance(options.tolerance);
  require("max_iterations", options.max_iterations.value_or(0), Interval::at_least(0));
  require("time_limit", options.time_limit.value_or(0), Interval::closed(0, infinity));
  require("threads", options.threads, Interval::closed(1, most_threads));
  for_each_parameter(options, require);
}

void validate_hints(const Hints& hints, Index unknowns) {
  constexpr Index most_directions = 3;
  const bool has_coordinates = hints.coordinates.size() != 0;
  const Index directions = has_coordinates ? hints.coordinates.cols() : most_directions;
  if (directions > most_directions) {
    throw std::invalid_argument("hints.coordinates has " + std::to_string(directions) +
                                " columns, but must have a row for each unknown and at most 3 columns");
  }
  require_finite_hint("hints.coordinates", hints.coordinates, unknowns);
  require_finite_hint("hints.near_null_space", hints.near_null_space, unknowns);
  if (hints.near_null_space.size() != 0 && hints.near_null_space.cols() > hints.near_null_space.rows()) {
    throw std::invalid_argument("hints.near_null_space has more columns than rows, but each mode must be a column");
  }
  const Index count = std::ssize(hints.components);
  require_hinted_rows("hints.components", count, unknowns);
  if (has_coordinates && count != 0 && count != hints.coordinates.rows()) {
    throw std::invalid_argument("hints.components has " + std::to_string(count) + " rows, but hints.coordinates has " +
                                std::to_string(hints.coordinates.rows()) + "; both have one for each unknown");
  }
  for (Index i = 0; i < count; ++i) {
    if (hints.components[i] >= -1 && hints.components[i] < directions) continue;
    throw std::invalid_argument(entry_name("hints.components", i) + " is " + std::to_string(hints.components[i]) +
                                ", but must be a direction from 0 to " + std::to_string(directions - 1) + ", or -1");
  }
}

}  // namespace perpend
