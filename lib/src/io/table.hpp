// Plain tables of numbers, as NumPy, MATLAB, R and spreadsheets write them.
#pragma once

#include "io/entries.hpp"
#include "io/table_text.hpp"
#include "io/text_reader.hpp"

namespace perpend::io {

struct Table {
  Entries entries;
  bool decimal_comma = false;  ///< It has decimal commas, or semicolons and no decimal point.
  TableLine heading;           ///< The last line that was passed over as text, if any.
};

/// Reads from the current line to the end. `expect_decimal_comma`, known from a related file, settles what this one
/// leaves ambiguous; without it, that is refused.
Table read_table(TextReader& text, Content content, bool expect_decimal_comma);

}  // namespace perpend::io
