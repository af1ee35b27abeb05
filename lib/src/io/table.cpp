#include "io/table.hpp"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "io/table_text.hpp"
#include "io/words.hpp"

namespace perpend::io {
namespace {

using Cells = std::vector<std::string_view>;

/// Whether "1,5" could not well be the two numbers 1 and 5.
bool is_surely_one_number(std::string_view line) {
  const std::size_t comma = line.find(',');
  if (comma == std::string_view::npos) return true;
  const std::string_view fraction = line.substr(comma + 1);
  return line.starts_with("-0,") || fraction.size() > 6 || (fraction.size() > 1 && fraction.front() == '0');
}

/// A spreadsheet saves one column with no semicolon to show that its commas are decimal.
bool is_decimal_column(const TextReader& text, const TableText& table, bool expect_decimal_comma) {
  const auto is_one_number = [](const TableLine& row) {
    const std::string& line = row.text;
    const std::size_t comma = line.find(',');
    if (comma == std::string::npos) return !holds(line, '.');
    return comma > 0 && is_digit(line[comma - 1]) && is_digit(line[comma + 1]) && !holds(line, '.') &&
           comma == line.rfind(',');
  };
  if (table.separator != ',' || table.rows.size() < 2 || holds(table.heading.text, ',') ||
      !std::ranges::all_of(table.rows, is_one_number))
    return false;
  if (expect_decimal_comma || table.heading.number > 0 || table.rows[0].text.front() == '"' ||
      std::ranges::any_of(table.rows, is_surely_one_number, &TableLine::text))
    return true;
  text.refuse_at(table.rows[0].number,
                 excerpt(table.rows[0].text) +
                     " is ambiguous: two columns, or one number with a decimal comma. For one column, use decimal "
                     "points or end each line with a semicolon");
}

/// 1 if the first column holds no values: it is empty, or it names the rows and has no heading of its own.
int leading_columns(const TableText& table) {
  Cells cells;
  const auto starts_empty = [&](const TableLine& line) {
    split_cells(line.text, table.separator, cells);
    return cells.size() > 1 && cells.front().empty();
  };
  return starts_empty(table.heading) || std::ranges::all_of(table.rows, starts_empty) ? 1 : 0;
}

/// Reads cells, and sees that the whole table agrees on its decimal mark.
class CellParser {
 public:
  CellParser(const TextReader& text, Content content) : text_(&text), content_(content) {}

  double parse(std::string_view cell, std::int64_t line, int column) {
    const std::size_t comma = cell.find(',');
    std::string_view word = cell;
    if (comma != std::string_view::npos) {
      respelt_ = cell;
      respelt_[comma] = '.';
      word = respelt_;
    }
    const std::optional<double> value = parse_real(word);
    if (!value || !is_allowed(*value, content_))
      text_->refuse_at(line, "column " + std::to_string(column + 1) + ": " + value_fault(cell));
    if (comma != std::string_view::npos) {
      if (comma_.number == 0) comma_ = {.number = line, .text = std::string(cell)};
      could_be_thousands_ = could_be_thousands_ && groups_thousands(cell, comma);
    } else if (point_.number == 0 && holds(cell, '.')) {
      point_ = {.number = line, .text = std::string(cell)};
    }
    return *value;
  }

  /// After the last cell: whether the decimal mark is the comma, refusing the table if that is unclear.
  [[nodiscard]] bool has_decimal_comma(bool expected) const {
    if (comma_.number == 0) return expected && point_.number == 0;
    if (point_.number > 0)
      text_->refuse_at(comma_.number, excerpt(comma_.text) + " has a comma, but " + excerpt(point_.text) + " on line " +
                                          std::to_string(point_.number) +
                                          " has a point; use one decimal mark, and no thousands separator");
    if (could_be_thousands_ && !expected)
      text_->refuse_at(comma_.number, excerpt(comma_.text) +
                                          " is ambiguous: its comma may be decimal or separate thousands; use "
                                          "decimal points, and no thousands separator");
    return true;
  }

 private:
  static bool groups_thousands(std::string_view cell, std::size_t comma) {
    const std::size_t first = holds("+-", cell.front()) ? 1 : 0;
    return comma > first && comma <= first + 3 && cell[first] != '0' && cell.size() == comma + 4 &&
           std::ranges::all_of(cell.substr(comma + 1), is_digit);
  }

  const TextReader* text_;
  Content content_;
  std::string respelt_;
  TableLine comma_;  ///< The first cell with each mark.
  TableLine point_;
  bool could_be_thousands_ = true;
};

/// A "heading" with text in only its first cell is a row whose first value is damaged.
void require_true_heading(const TextReader& text, const TableText& table, int width) {
  Cells cells;
  split_cells(table.heading.text, table.separator, cells);
  if (width < 2 || std::ssize(cells) != width || cells.front().empty()) return;
  if (std::all_of(cells.begin() + 1, cells.end(), [](std::string_view cell) { return parse_real(cell).has_value(); }))
    text.refuse_at(table.heading.number, "column 1: " + value_fault(cells.front()));
}

}  // namespace

Table read_table(TextReader& text, Content content, bool expect_decimal_comma) {
  TableText table = read_table_text(text);
  expect_decimal_comma = expect_decimal_comma || table.separator == ';';
  if (content != Content::matrix && is_decimal_column(text, table, expect_decimal_comma)) table.separator = ' ';
  const int skipped = leading_columns(table);

  Cells cells;
  split_cells(table.rows.front().text, table.separator, cells);
  const std::int64_t width = std::ssize(cells);
  if (std::max<std::int64_t>(width, std::ssize(table.rows)) > largest_count)
    text.refuse_at(0, "the table is too large");
  require_true_heading(text, table, static_cast<int>(width));

  Entries entries{.rows = 0, .columns = static_cast<int>(std::max<std::int64_t>(width - skipped, 0)), .list = {}};
  CellParser parser(text, content);
  for (const TableLine& row : table.rows) {
    split_cells(row.text, table.separator, cells);
    for (int k = skipped; k < std::min<std::int64_t>(width, std::ssize(cells)); ++k) {
      const double value = parser.parse(cells[k], row.number, k);
      if (value != 0 || content != Content::matrix)
        entries.list.push_back({.row = entries.rows, .column = k - skipped, .value = value});
    }
    if (std::ssize(cells) != width)
      text.refuse_at(row.number, "this row has " + count_of(std::ssize(cells), "value", "values") + ", but line " +
                                     std::to_string(table.rows.front().number) + " has " + std::to_string(width));
    ++entries.rows;
  }
  return {.entries = std::move(entries),
          .decimal_comma = parser.has_decimal_comma(expect_decimal_comma),
          .heading = table.heading};
}

}  // namespace perpend::io
