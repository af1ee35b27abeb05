#include "io/matrix_market.hpp"

#include <algorithm>
#include <initializer_list>
#include <string>

#include "io/words.hpp"

namespace perpend::io {
namespace {

std::string_view without_percent_signs(std::string_view line) {
  while (line.starts_with('%')) line.remove_prefix(1);
  return line;
}

/// The next line that holds data, less any comment; empty at the end of the file.
std::string_view next_data(TextReader& text) {
  while (text.advance())
    if (text.line().front() != '%') return text.line().substr(0, text.line().find('%'));
  return {};
}

std::string take_keyword(const TextReader& text, std::string_view& rest, std::string_view what,
                         std::initializer_list<std::string_view> choices) {
  const std::string_view word = take_word(rest);
  std::string keyword = lower_case(word);
  if (std::ranges::find(choices, keyword) != choices.end()) return keyword;
  if (keyword == "complex") text.refuse("the values are complex; only real ones are accepted");
  std::string listed;
  for (const std::string_view choice : choices) listed += (listed.empty() ? "" : ", ") + std::string(choice);
  text.refuse("the banner's " + std::string(what) + " is " + (word.empty() ? "missing" : excerpt(word)) +
              "; it must be one of " + listed);
}

MarketHeader parse_banner(const TextReader& text) {
  std::string_view rest = without_percent_signs(text.line());
  if (lower_case(take_word(rest)) != "matrixmarket")
    text.refuse("a Matrix Market file starts with %%MatrixMarket, not " + excerpt(text.line()));
  MarketHeader header;
  header.vector = take_keyword(text, rest, "object", {"matrix", "vector"}) == "vector";
  header.coordinate = take_keyword(text, rest, "format", {"coordinate", "array"}) == "coordinate";
  header.pattern =
      take_keyword(text, rest, "field", {"real", "double", "integer", "unsigned-integer", "pattern"}) == "pattern";
  const std::string symmetry =
      take_keyword(text, rest, "symmetry", {"general", "symmetric", "skew-symmetric", "hermitian"});
  if (symmetry != "general") header.mirror = symmetry == "skew-symmetric" ? -1 : 1;
  if (header.pattern && !header.coordinate)
    text.refuse("an array must have values; only coordinate files can be patterns");
  if (header.vector && header.mirror != 0) text.refuse("a vector cannot be " + symmetry);
  return header;
}

int take_whole(const TextReader& text, std::string_view& rest, const char* what, int low, std::int64_t high) {
  const std::string_view word = take_word(rest);
  const std::optional<std::int64_t> value = parse_whole(word);
  if (value && *value >= low && *value <= high) return static_cast<int>(*value);
  if (word.empty()) text.refuse(std::string(what) + " is missing");
  text.refuse(std::string(what) + " is " + excerpt(word) + ", but must be a whole number from " + std::to_string(low) +
              " to " + std::to_string(high));
}

double take_value(const TextReader& text, std::string_view& rest, Content content) {
  const std::string_view word = take_word(rest);
  const std::optional<double> value = parse_real(word);
  if (!value || !is_allowed(*value, content)) text.refuse(value_fault(word));
  return *value;
}

void require_end(const TextReader& text, std::string_view rest, const char* expected) {
  if (!trim(rest).empty()) text.refuse(excerpt(trim(rest)) + " is left over; this line should hold " + expected);
}

std::string promise(const MarketHeader& header) {
  return "the header promises " + count_of(header.entries, "entry", "entries");
}

std::string_view next_entry(TextReader& text, const MarketHeader& header, std::int64_t read) {
  const std::string_view line = next_data(text);
  if (line.empty()) text.refuse(promise(header) + ", but the file ends after " + std::to_string(read));
  return line;
}

/// One triangle stands for both. If the file gave both, it would be unclear whether to add them.
void check_triangle(const TextReader& text, const Entry& entry, int mirror, int& side) {
  if (entry.row == entry.column) {
    if (mirror < 0 && entry.value != 0) text.refuse("a skew-symmetric matrix has only zeros on its diagonal");
    return;
  }
  const int own_side = entry.row > entry.column ? 1 : -1;
  if (own_side == -side)
    text.refuse("there are entries on both sides of the diagonal; store one triangle, or call the matrix general");
  side = own_side;
}

void read_coordinates(TextReader& text, const MarketHeader& header, Content content, std::vector<Entry>& list) {
  if (text.bytes()) list.reserve(header.entries);
  int side = 0;
  for (std::int64_t read = 0; read < header.entries; ++read) {
    std::string_view rest = next_entry(text, header, read);
    Entry entry;
    entry.row = take_whole(text, rest, "the row index", 1, header.rows) - 1;
    if (!header.vector) entry.column = take_whole(text, rest, "the column index", 1, header.columns) - 1;
    entry.value = header.pattern ? 1 : take_value(text, rest, content);
    require_end(text, rest, header.pattern ? "only indices, as the file is a pattern" : "one real entry");
    if (header.mirror != 0) check_triangle(text, entry, header.mirror, side);
    list.push_back(entry);
  }
}

void read_array(TextReader& text, const MarketHeader& header, Content content, std::vector<Entry>& list) {
  // Several values on a line of a matrix might be meant as a row, though the format goes by columns.
  const bool one_a_line = header.rows > 1 && header.columns > 1;
  if (text.bytes() && !one_a_line) list.reserve(header.entries);
  std::string_view rest;
  std::int64_t read = 0;
  for (int column = 0; read < header.entries; ++column) {
    const int first = header.mirror == 0 ? 0 : column + (header.mirror < 0 ? 1 : 0);
    for (int row = first; row < header.rows; ++row, ++read) {
      if (trim(rest).empty()) rest = next_entry(text, header, read);
      const double value = take_value(text, rest, content);
      if (one_a_line) require_end(text, rest, "one value, as an array goes column by column");
      if (value != 0 || content != Content::matrix) list.push_back({.row = row, .column = column, .value = value});
    }
  }
  if (!trim(rest).empty()) text.refuse(promise(header) + ", but there are more");
}

}  // namespace

bool resembles_banner(std::string_view line) {
  const std::string lower = lower_case(without_percent_signs(line).substr(0, 200));
  std::string_view rest = lower;
  if (take_word(rest).starts_with("matrixmarket")) return true;
  if (!line.starts_with("%%")) return false;
  std::string_view previous;
  for (std::string_view word = take_word(rest); !word.empty(); previous = word, word = take_word(rest))
    if ((previous == "matrix" || previous == "vector") && (word == "coordinate" || word == "array")) return true;
  return false;
}

MarketHeader read_market_header(TextReader& text) {
  MarketHeader header = parse_banner(text);
  std::string_view rest = next_data(text);
  if (rest.empty()) text.refuse("the file ends before the line that gives its sizes");
  header.rows = take_whole(text, rest, "the number of rows", 0, largest_count);
  if (!header.vector) header.columns = take_whole(text, rest, "the number of columns", 0, largest_count);
  const std::int64_t rows = header.rows;
  if (header.coordinate)
    header.entries = take_whole(text, rest, "the number of entries", 0, largest_count);
  else
    header.entries = header.mirror == 0 ? rows * header.columns : rows * (rows + header.mirror) / 2;
  require_end(text, rest, header.coordinate ? "the sizes and the number of entries" : "only the array's sizes");
  if (header.mirror != 0 && header.rows != header.columns) text.refuse("only a square matrix can have a symmetry");

  // Each word takes two bytes at least.
  const int words = !header.coordinate ? 1 : (header.vector ? 1 : 2) + (header.pattern ? 0 : 1);
  if (const auto bytes = text.bytes(); bytes && static_cast<std::uintmax_t>(header.entries) > *bytes / 2 / words)
    text.refuse(promise(header) + ", more than a file of " + std::to_string(*bytes) + " bytes can hold");
  return header;
}

Entries read_market_entries(TextReader& text, const MarketHeader& header, Content content) {
  Entries entries{.rows = header.rows, .columns = header.columns, .mirror = header.mirror, .list = {}};
  (header.coordinate ? read_coordinates : read_array)(text, header, content, entries.list);
  if (!next_data(text).empty()) text.refuse(promise(header) + ", but there are more");
  return entries;
}

}  // namespace perpend::io
