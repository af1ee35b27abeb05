#include "arguments.hpp"

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <boost/program_options/value_semantic.hpp>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <sstream>

namespace perpend::command {
namespace {

namespace po = boost::program_options;

po::options_description boost_options(const std::vector<Flag>& flags) {
  po::options_description options("Options", 100);
  for (const Flag& flag : flags) {
    if (flag.value.empty()) {
      options.add_options()(flag.name.c_str(), flag.help.c_str());
      continue;
    }
    auto* value = po::value<std::vector<std::string>>()->value_name(flag.value);
    if (flag.repeat == Repeat::value) value->multitoken();
    options.add_options()(flag.name.c_str(), value, flag.help.c_str());
  }
  return options;
}

std::vector<po::option> parse_words(const std::vector<Flag>& flags, const std::vector<std::string>& words) {
  // An abbreviation that works today would break when a later flag shares it.
  constexpr int style = po::command_line_style::unix_style & ~po::command_line_style::allow_guessing;
  const po::options_description options = boost_options(flags);
  try {
    return po::command_line_parser(words).options(options).style(style).run().options;
  } catch (const po::error& error) {
    throw UsageError(error.what());
  }
}

void require_number(const std::string& name, const std::string& text, const char* kind, bool is_number, bool fits) {
  if (!fits) throw UsageError("--" + name + " " + text + " is out of range");
  if (!is_number) throw UsageError("--" + name + " takes " + kind + ", not '" + text + "'");
}

}  // namespace

std::string describe(const std::vector<Flag>& flags) {
  std::ostringstream text;
  text << boost_options(flags);
  return text.str();
}

double parse_real(const std::string& name, const std::string& text) {
  // libc++ has no std::from_chars for real numbers. The command never leaves the "C" locale.
  char* end = nullptr;
  errno = 0;
  const double number = std::strtod(text.c_str(), &end);
  const bool fits = errno != ERANGE || std::fpclassify(number) == FP_SUBNORMAL;
  require_number(name, text, "a number", !text.empty() && *end == '\0', fits);
  return number;
}

int parse_integer(const std::string& name, const std::string& text) {
  int number = 0;
  const char* last = text.data() + text.size();
  const auto [end, error] = std::from_chars(text.data() + (text.starts_with('+') ? 1 : 0), last, number);
  require_number(name, text, "a whole number", error == std::errc() && end == last,
                 error != std::errc::result_out_of_range);
  return number;
}

Arguments::Arguments(const std::vector<Flag>& flags, const std::vector<std::string>& words) {
  for (const po::option& option : parse_words(flags, words)) {
    const std::string& name = option.string_key;
    const auto flag = std::ranges::find(flags, name, &Flag::name);
    if (flag == flags.end()) {
      if (option.value.empty() || option.value.front().empty()) throw UsageError("an argument is empty");
      operands_.push_back(option.value.front());
      continue;
    }
    if (has(name) && !flag->value.empty() && flag->repeat == Repeat::never)
      throw UsageError("--" + name + " is given twice");
    std::vector<std::string>& values = values_[name];
    for (const std::string& value : option.value) {
      // Boost would take the next flag for the value that was left out.
      if (value.empty() || value.starts_with("--")) throw UsageError("--" + name + " needs its " + flag->value);
      values.push_back(value);
    }
  }
}

std::vector<std::string> Arguments::texts(const std::string& name) const {
  return has(name) ? values_.at(name) : std::vector<std::string>();
}

std::optional<std::string> Arguments::text(const std::string& name) const {
  return has(name) ? std::optional(values_.at(name).at(0)) : std::nullopt;
}

std::optional<double> Arguments::real(const std::string& name) const {
  return has(name) ? std::optional(parse_real(name, *text(name))) : std::nullopt;
}

std::optional<int> Arguments::integer(const std::string& name) const {
  return has(name) ? std::optional(parse_integer(name, *text(name))) : std::nullopt;
}

void Arguments::require(const std::string& name) const {
  if (!has(name)) throw UsageError("--" + name + " is required");
}

}  // namespace perpend::command
