// The lines and cells of a plain table, and the separator between them.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "io/text_reader.hpp"

namespace perpend::io {

struct TableLine {
  std::int64_t number = 0;
  std::string text;
};

struct TableText {
  TableLine heading;  ///< The last line of text above the numbers, if there is one.
  std::vector<TableLine> rows;
  char separator = ' ';  ///< ';', ',' or ' ', which stands for any run of blanks.
};

/// Reads from the current line to the end, leaving out comments and empty rows. There is at least one row.
TableText read_table_text(TextReader& text);

/// The cells lose their quotes and surrounding blanks, and empty ones at the end are dropped.
void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells);

/// A line that starts with % or #, unless it is a spreadsheet's error value such as #DIV/0!.
bool is_table_comment(std::string_view line);

}  // namespace perpend::io
