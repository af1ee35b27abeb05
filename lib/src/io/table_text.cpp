#include "io/table_text.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "io/words.hpp"

namespace perpend::io {
namespace {

constexpr std::string_view cell_borders = " \t,;\"";

/// Empty if the line has only separators.
std::string_view first_word(std::string_view line) {
  line.remove_prefix(std::min(line.find_first_not_of(cell_borders), line.size()));
  return line.substr(0, line.find_first_of(cell_borders));
}

/// A word that stands where a number should: skipping its line as a comment or a heading would lose a row.
bool marks_missing_value(std::string_view word) {
  constexpr std::array<std::string_view, 8> marks{"na", "n/a", "#n/a", "#nv", "null", "none", "missing", "?"};
  const std::string lower = lower_case(word);
  const bool error_value = word.size() > 2 && word.front() == '#' && holds("!?", word.back());
  return error_value || std::ranges::find(marks, lower) != marks.end();
}

bool starts_with_text(std::string_view line) {
  std::string_view word = first_word(line);
  if (word.size() > 1 && holds("([", word.front())) word.remove_prefix(1);
  return !holds("0123456789+-.", word.front()) && !parse_real(word) && !marks_missing_value(word);
}

/// pandas writes ",0,1,2" above a table whose first column numbers its rows.
bool numbers_the_columns(std::string_view line) {
  if (!holds(",;", line.front())) return false;
  std::vector<std::string_view> cells;
  split_cells(line.substr(1), line.front(), cells);
  for (std::size_t k = 0; k < cells.size(); ++k)
    if (cells[k] != std::to_string(k)) return false;
  return true;
}

/// Blanks separate cells where no comma stands beside them. Commas are then decimal, as they are with semicolons.
char find_separator(const std::vector<TableLine>& rows) {
  char separator = ',';
  for (const TableLine& row : rows) {
    if (holds(row.text, ';')) return ';';
    std::string_view rest = row.text;
    std::string_view before = take_word(rest);
    for (std::string_view word = take_word(rest); !word.empty(); before = word, word = take_word(rest))
      if (!before.ends_with(',') && !word.starts_with(',')) separator = ' ';
  }
  return separator;
}

}  // namespace

bool is_table_comment(std::string_view line) {
  return !line.empty() && holds("%#", line.front()) && !marks_missing_value(first_word(line));
}

TableText read_table_text(TextReader& text) {
  TableText table;
  for (; !text.line().empty(); text.advance()) {
    if (is_table_comment(text.line()) || first_word(text.line()).empty()) continue;
    TableLine line{.number = text.line_number(), .text = std::string(text.line())};
    if (table.rows.empty() && starts_with_text(line.text))
      table.heading = std::move(line);
    else
      table.rows.push_back(std::move(line));
  }
  if (table.rows.empty() && table.heading.number == 0) text.refuse_at(0, "the file holds no numbers");
  if (table.rows.empty())
    text.refuse_at(table.heading.number,
                   "the file ends with " + excerpt(table.heading.text) + ", and no line starts with a number");
  if (table.rows.size() > 1 && numbers_the_columns(table.rows[0].text) && !holds(",;", table.rows[1].text.front())) {
    table.heading = std::move(table.rows.front());
    table.rows.erase(table.rows.begin());
  }
  table.separator = find_separator(table.rows);
  return table;
}

void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  const auto separates = [&](char c) { return separator == ' ' ? is_blank(c) : c == separator; };
  for (line = trim(line); !line.empty(); line = trim(line)) {
    std::size_t end = 0;
    for (bool quoted = false; end < line.size() && (quoted || !separates(line[end])); ++end)
      if (line[end] == '"') quoted = !quoted;
    std::string_view cell = trim(line.substr(0, end));
    if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"') cell = trim(cell.substr(1, cell.size() - 2));
    cells.push_back(cell);
    line.remove_prefix(std::min(end + 1, line.size()));
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

}  // namespace perpend::io
