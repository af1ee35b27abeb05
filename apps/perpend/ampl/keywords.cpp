#include "keywords.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdlib>
#include <fstream>
#include <map>
#include <string_view>

#include "../inputs.hpp"

namespace perpend::command {
namespace {

/// PATH's names, as its AMPL driver and its options file spell them, and the flags that they stand for.
constexpr auto path_synonyms = std::to_array<std::array<std::string_view, 2>>({
    {"convtol", "tol"},
    {"convergence_tolerance", "tol"},
    {"majiterlim", "max-iterations"},
    {"major_iteration_limit", "max-iterations"},
    {"timelim", "time-limit"},
    {"time_limit", "time-limit"},
});

/// How the names of its other options begin.
constexpr auto path_prefixes = std::to_array<std::string_view>({
    "chen_",
    "crash",
    "cumul",
    "debug",
    "domain_",
    "factorization_",
    "functimes",
    "gradient_",
    "interrupt_",
    "lemke",
    "license",
    "logfile",
    "maxfwd",
    "merit_",
    "miniterlim",
    "minor_",
    "nms",
    "out",
    "preprocess",
    "prox",
    "restart",
    "return_best",
    "sideineq",
    "sqwarn",
    "statusfile",
    "wantsol",
    // Each word may be cut to three letters.
    "che_",
    "cra_",
    "cum_",
    "dom_",
    "fac_",
    "gra_",
    "int_",
    "lem_",
    "mer_",
    "min_ite",
    "pro_",
    "res_",
    "ret_",
});

std::string first_three_letters(std::string_view name) {
  std::string letters;
  int length = 0;
  for (const char letter : name) {
    length = letter == '_' ? 0 : length + 1;
    if (length <= 3) letters += letter;
  }
  return letters;
}

/// Quotes keep a value with spaces together.
std::vector<std::string> split_phrases(std::string_view text) {
  constexpr std::string_view separators = " \t\r\n=;";
  std::vector<std::string> tokens;
  for (std::size_t at = text.find_first_not_of(separators); at < text.size();) {
    const bool quoted = text[at] == '"' || text[at] == '\'';
    const std::string_view enders = quoted ? text.substr(at++, 1) : separators;
    const std::size_t end = std::min(text.find_first_of(enders, at), text.size());
    tokens.emplace_back(text.substr(at, end - at));
    at = text.find_first_not_of(separators, end + 1);
  }
  return tokens;
}

std::string without_comments(const std::string& file) {
  std::ifstream stream(file);
  if (!stream) throw UsageError("cannot open the optfile " + file);
  std::string text;
  for (std::string line; std::getline(stream, line);) text += line.substr(0, line.find_first_of("*#")) + "\n";
  return text;
}

class KeywordReader {
 public:
  void read(const std::vector<std::string>& tokens, bool in_file = false) {
    for (auto token = tokens.begin(); token != tokens.end(); ++token) {
      std::string name = *token;
      std::ranges::transform(name, name.begin(), [](unsigned char letter) { return std::tolower(letter); });
      if (name == "version") continue;  // The result's message names it anyway.
      if (++token == tokens.end()) throw UsageError("the option " + name + " needs a value");
      if (name == "optfile" && !in_file) {
        read(split_phrases(without_comments(*token)), true);
      } else {
        take(name, *token);
      }
    }
  }

  Keywords finish() {
    std::vector<std::string> words = settings_;
    for (const auto& [flag, value] : flags_) words.push_back(fmt::format("--{}={}", flag, value));
    keywords_.options = solver_options(Arguments(solver_flags(), words));
    return keywords_;
  }

 private:
  void take(const std::string& name, const std::string& value) {
    std::string flag = name;
    std::ranges::replace(flag, '_', '-');
    for (const auto& [synonym, meaning] : path_synonyms) {
      if (name == synonym ||
          (name.find('_') != std::string::npos && first_three_letters(name) == first_three_letters(synonym)))
        flag = meaning;
    }
    if (name.find('.') != std::string::npos) {
      settings_.push_back(fmt::format("--set={}={}", name, value));
    } else if (flag != "set" && std::ranges::count(solver_flags(), flag, &Flag::name) > 0) {
      flags_[flag] = value;
    } else if (name == "outlev" || name == "output") {
      keywords_.verbose = value != "0" && value != "no";
    } else if (std::ranges::any_of(path_prefixes, [&](std::string_view start) { return name.starts_with(start); })) {
      keywords_.ignored.insert(name);
    } else {
      throw UsageError("unknown option '" + name + "'; 'perpend -=' lists the options");
    }
  }

  std::map<std::string, std::string> flags_;
  std::vector<std::string> settings_;
  Keywords keywords_;
};

}  // namespace

Keywords read_keywords(const std::vector<std::string>& words) {
  KeywordReader reader;
  for (const char* variable : {"path_options", "pathampl_options", "perpend_options"}) {
    if (const char* text = std::getenv(variable)) reader.read(split_phrases(text));
  }
  std::vector<std::string> tokens;
  for (const std::string& word : words) {
    // The shell has split these already, so a value may hold spaces.
    const std::size_t equals = word.find('=');
    if (equals != 0) tokens.push_back(word.substr(0, equals));
    if (equals < word.size() - 1) tokens.push_back(word.substr(equals + 1));
  }
  reader.read(tokens);
  return reader.finish();
}

std::string describe_keywords() {
  std::string text;
  for (Flag flag : solver_flags()) {
    if (flag.name == "set") continue;
    for (const auto& [synonym, meaning] : path_synonyms) {
      if (meaning == flag.name && synonym != "time_limit") flag.help += fmt::format("; also {}", synonym);
    }
    std::ranges::replace(flag.name, '-', '_');
    text += fmt::format("{:16}{}\n", flag.name, flag.help);
  }
  return text +
         "outlev          1 prints every iteration; also output=yes\n"
         "optfile         a file of more options\n"
         "PATH's other options are ignored. A parameter is set by its name alone.\n\n" +
         solver_notes();
}

}  // namespace perpend::command
