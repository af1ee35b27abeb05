// The one place that reads bytes. It streams, so that pipes work and a large file is never held whole.
#pragma once

#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace perpend::io {

/// A text file's lines. Any byte encoding that extends ASCII will do, and UTF-16 and UTF-32 are decoded. Lines may end
/// in LF, CRLF or CR. Typographic spaces and minus signs become plain ones.
class TextReader {
 public:
  explicit TextReader(std::filesystem::path path);

  /// Moves to the next line that is not blank; false at the end of the file.
  bool advance();
  /// Without its surrounding blanks, and valid until advance(). Empty only at the end of the file.
  [[nodiscard]] std::string_view line() const { return line_; }
  [[nodiscard]] std::int64_t line_number() const { return line_number_; }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  /// Unknown for a pipe.
  [[nodiscard]] std::optional<std::uintmax_t> bytes() const;

  /// Throws std::invalid_argument("FILE:LINE: cause"). Line 0 stands for the file as a whole.
  [[noreturn]] void refuse_at(std::int64_t line, const std::string& cause) const;
  [[noreturn]] void refuse(const std::string& cause) const { refuse_at(line_number_, cause); }

 private:
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  bool read_line();
  bool refill();
  void detect_encoding();
  void decode_chunk();
  void simplify_line();

  std::filesystem::path path_;
  std::unique_ptr<std::FILE, Closer> file_;
  std::string chunk_;   ///< The latest bytes, as they are in the file.
  std::string text_;    ///< Decoded text, of which the part from next_ on is unread.
  std::string simple_;  ///< The current line, if it had to be rewritten.
  std::size_t next_ = 0;
  std::string_view line_;
  std::int64_t line_number_ = 0;
  int unit_bytes_ = 0;  ///< Of a code unit; 0 before the first chunk.
  bool big_endian_ = false;
  bool after_carriage_return_ = false;
};

}  // namespace perpend::io
