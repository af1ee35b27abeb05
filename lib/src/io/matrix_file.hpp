// A matrix or vector in either format. Opening it gives its sizes, so that a problem's files can be compared before
// anything of those sizes is allocated.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <perpend/types.hpp>
#include <string>

#include "io/entries.hpp"
#include "io/matrix_market.hpp"
#include "io/table.hpp"
#include "io/text_reader.hpp"

namespace perpend::io {

class MatrixFile {
 public:
  /// A vector must be one row or one column. See read_table for `expect_decimal_comma`.
  MatrixFile(const std::filesystem::path& path, Content content, bool expect_decimal_comma = false);

  [[nodiscard]] int rows() const { return header_ ? header_->rows : table_.entries.rows; }
  [[nodiscard]] int columns() const { return header_ ? header_->columns : table_.entries.columns; }
  [[nodiscard]] std::int64_t length() const { return std::int64_t{rows()} * columns(); }
  [[nodiscard]] bool has_decimal_comma() const { return table_.decimal_comma; }

  void require_square() const;
  /// `reason` completes "it has 3 entries, but ...".
  void require_length(std::int64_t length, const std::string& reason) const;
  /// Refuses sizes far beyond the entries, with which a file of a few bytes could fill the memory.
  void require_filled() const;

  /// Call one of these, once.
  void read(SparseMatrix& matrix);
  void read(Vector& vector);

  [[noreturn]] void refuse(const std::string& cause) const { text_.refuse_at(0, cause); }

 private:
  [[noreturn]] void refuse_sizes(const std::string& cause) const { text_.refuse_at(size_line_, cause); }
  [[nodiscard]] std::string shape() const;
  Entries take_entries();

  TextReader text_;
  Content content_;
  std::optional<MarketHeader> header_;  ///< None for a table, which is read whole to learn its sizes.
  Table table_;
  std::int64_t size_line_ = 0;
};

}  // namespace perpend::io
