// The Matrix Market exchange format (Boisvert, Pozo and Remington, NISTIR 5935), and its common `vector` extension.
#pragma once

#include <cstdint>
#include <string_view>

#include "io/entries.hpp"
#include "io/text_reader.hpp"

namespace perpend::io {

struct MarketHeader {
  bool vector = false;      ///< One size and one index, in place of two.
  bool coordinate = false;  ///< Otherwise an array, column by column.
  bool pattern = false;     ///< No values: each entry is 1.
  int mirror = 0;           ///< As in Entries.
  int rows = 0;
  int columns = 1;
  std::int64_t entries = 0;
};

/// Also true of a damaged banner, which must be refused rather than skipped as a table's comment.
bool resembles_banner(std::string_view line);

/// Reads from the banner, which is the current line, to the sizes. Refuses more entries than the file has room for.
MarketHeader read_market_header(TextReader& text);

/// Reads the rest of the file. Memory grows only with what the file really holds.
Entries read_market_entries(TextReader& text, const MarketHeader& header, Content content);

}  // namespace perpend::io
