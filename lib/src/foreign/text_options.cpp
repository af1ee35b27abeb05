#include "foreign/text_options.hpp"

#include <stdexcept>
#include <string>
#include <type_traits>

#include "base/parse_number.hpp"
#include "options/options.hpp"

namespace perpend {
namespace {

template <class Number>
void read_option(std::string_view name, std::string_view text, Number& field) {
  if (parse_number(text.substr(text.starts_with('+') ? 1 : 0), field)) return;
  throw std::invalid_argument(std::string(name) + " is '" + std::string(text) + "', but must be " +
                              (std::is_integral_v<Number> ? "a whole number below 2^31" : "a number"));
}

template <class Number>
void read_option(std::string_view name, std::string_view text, std::optional<Number>& field) {
  field.reset();
  if (text != "none") read_option(name, text, field.emplace());
}

void assign_option(Options& options, std::string_view name, std::string_view value) {
  if (name == "method") {
    options.method = parse_method(value);
  } else if (name == "tolerance") {
    read_option(name, value, options.tolerance);
  } else if (name == "linear_solver") {
    options.linear_solver = parse_linear_solver(value);
  } else if (name == "max_iterations") {
    read_option(name, value, options.max_iterations);
  } else if (name == "time_limit") {
    read_option(name, value, options.time_limit);
  } else if (name == "threads") {
    read_option(name, value, options.threads);
  } else if (name.find('.') != std::string_view::npos) {
    set_parameter(options, name, value);
  } else {
    throw std::invalid_argument("unknown option '" + std::string(name) +
                                "'; choose from method, tolerance, linear_solver, max_iterations, time_limit, "
                                "threads, or a parameter such as multilevel.strength");
  }
}

}  // namespace

void set_option(Options& options, std::string_view name, std::string_view value) {
  Options changed = options;
  assign_option(changed, name, value);
  validate_options(changed);
  options = std::move(changed);
}

}  // namespace perpend
