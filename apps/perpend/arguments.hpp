// A subcommand's command line. Only arguments.cpp includes Boost, which is slow to compile.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace perpend::command {

/// A fault in the command line itself. Its message is followed by a pointer to --help.
class UsageError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

enum class Repeat : std::uint8_t {
  never,
  flag,   ///< --set a=1 --set b=2
  value,  ///< --sizes 63 127
};

struct Flag {
  std::string name;   ///< Without the dashes.
  std::string value;  ///< What --help calls its value; empty for a switch.
  std::string help;
  Repeat repeat = Repeat::never;
};

/// The flags' part of --help.
std::string describe(const std::vector<Flag>& flags);

/// All of these throw UsageError. `name` is the flag's, for the message.
double parse_real(const std::string& name, const std::string& text);
int parse_integer(const std::string& name, const std::string& text);

class Arguments {
 public:
  Arguments(const std::vector<Flag>& flags, const std::vector<std::string>& words);

  /// The words that belong to no flag.
  [[nodiscard]] const std::vector<std::string>& operands() const { return operands_; }
  [[nodiscard]] bool has(const std::string& name) const { return values_.contains(name); }
  [[nodiscard]] std::vector<std::string> texts(const std::string& name) const;
  [[nodiscard]] std::optional<std::string> text(const std::string& name) const;
  [[nodiscard]] std::optional<double> real(const std::string& name) const;
  [[nodiscard]] std::optional<int> integer(const std::string& name) const;
  void require(const std::string& name) const;

 private:
  std::vector<std::string> operands_;
  std::map<std::string, std::vector<std::string>> values_;
};

}  // namespace perpend::command
