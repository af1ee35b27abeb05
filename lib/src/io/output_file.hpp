// A file that is written whole or not at all.
#pragma once

#include <array>
#include <charconv>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>

namespace perpend::io {

/// The text goes to a temporary file beside the target, which commit() renames over it. Symbolic links are followed,
/// and permissions kept. A device, a pipe or an open descriptor such as /dev/stdout cannot be replaced, and is written
/// directly. Failures throw std::system_error.
class OutputFile {
 public:
  explicit OutputFile(std::filesystem::path path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view text);

  /// The shortest text that reads back exactly, and then `after`.
  template <class Number>
  void write(Number number, char after) {
    std::array<char, 32> digits{};
    char* end = std::to_chars(digits.data(), digits.data() + digits.size() - 1, number).ptr;
    *end++ = after;
    write(std::string_view(digits.data(), end - digits.data()));
  }

  /// Puts everything on the disk, so that only the renaming is left to fail.
  void finish();
  /// Call it after finish().
  void commit();

 private:
  void open_temporary();
  void flush();
  [[noreturn]] void fail(std::error_code error) const;

  std::filesystem::path path_;       ///< As the caller named it.
  std::filesystem::path target_;     ///< After following links.
  std::filesystem::path temporary_;  ///< Empty if there is none to remove.
  std::string buffer_;
  int descriptor_ = -1;
};

}  // namespace perpend::io
