#include "io/text_reader.hpp"

#include <array>
#include <cerrno>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "io/native_file.hpp"
#include "io/words.hpp"

namespace perpend::io {
namespace {

using TextPair = std::pair<std::string_view, std::string_view>;

constexpr std::size_t chunk_bytes = 65536;

constexpr std::array<TextPair, 7> binary_signatures{{
    {"\x1f\x8b", "compressed with gzip; unpack it first"},
    {"BZh9", "compressed with bzip2; unpack it first"},
    {"\xfd\x37zXZ", "compressed with xz; unpack it first"},
    {"PK\x03\x04", "a zip archive, as .xlsx and .npz are; save it as CSV or Matrix Market"},
    {"\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"},
    {"\x93NUMPY", "NumPy's binary format; write it with numpy.savetxt or scipy.io.mmwrite"},
    {"MATLAB 5.0 MAT", "MATLAB's binary format; write it with writematrix or mmwrite"},
}};

constexpr std::array<TextPair, 8> plain_spellings{{
    {"\xef\xbb\xbf", ""},     // byte-order mark
    {"\x1a", ""},             // the end-of-file mark of DOS
    {"\xc2\xa0", " "},        // no-break space
    {"\xe2\x80\xaf", " "},    // narrow no-break space
    {"\xe3\x80\x80", " "},    // ideographic space
    {"\xe2\x88\x92", "-"},    // minus sign
    {"\xe2\x88\x9e", "inf"},  // infinity
    {"\xa0", " "},            // no-break space in the Latin code pages
}};

/// Characters beyond the basic plane can only stand in comments and headings, and become '?'.
void append_utf8(std::string& text, std::uint32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
  } else if (code > 0xffff || (code >= 0xd800 && code < 0xe000)) {
    text += '?';
  } else {
    if (code >= 0x800) text += static_cast<char>(0xe0 | (code >> 12));
    text += static_cast<char>(code < 0x800 ? 0xc0 | (code >> 6) : 0x80 | ((code >> 6) & 0x3f));
    text += static_cast<char>(0x80 | (code & 0x3f));
  }
}

}  // namespace

TextReader::TextReader(std::filesystem::path path) : path_(std::move(path)), file_(native::open_to_read(path_)) {
  if (!file_) refuse_at(0, "cannot open it: " + std::generic_category().message(errno));
}

bool TextReader::advance() {
  while (read_line()) {
    line_ = trim(line_);
    if (!line_.empty()) return true;
  }
  line_ = {};
  return false;
}

std::optional<std::uintmax_t> TextReader::bytes() const {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(path_, error);
  if (error || size == 0) return {};
  return size;
}

void TextReader::refuse_at(std::int64_t line, const std::string& cause) const {
  throw std::invalid_argument(path_.string() + (line > 0 ? ":" + std::to_string(line) : "") + ": " + cause);
}

bool TextReader::read_line() {
  const auto at_end = [&] { return next_ == text_.size() && !refill(); };
  if (std::exchange(after_carriage_return_, false) && !at_end() && text_[next_] == '\n') ++next_;
  if (at_end()) return false;
  ++line_number_;
  bool plain = true;
  std::size_t length = 0;
  for (;; ++length) {
    // The string's final NUL stops this loop, as do control characters and bytes beyond ASCII.
    const char* start = text_.c_str() + next_;
    while (static_cast<signed char>(start[length]) >= ' ') ++length;
    if (next_ + length == text_.size() && !refill()) break;
    const char stop = text_[next_ + length];
    if (stop == '\n' || stop == '\r') break;
    if (stop == '\0') refuse("this is not text: it holds a NUL byte");
    if (stop != '\t' && static_cast<signed char>(stop) < ' ') plain = false;
  }
  line_ = std::string_view(text_).substr(next_, length);
  next_ += length;
  if (next_ < text_.size()) after_carriage_return_ = text_[next_++] == '\r';
  if (!plain) simplify_line();
  return true;
}

/// Drops the text that has been read, and appends some more. False at the end of the file.
bool TextReader::refill() {
  text_.erase(0, std::exchange(next_, 0));
  if (std::feof(file_.get()) != 0) return false;
  chunk_.resize(chunk_bytes);
  chunk_.resize(std::fread(chunk_.data(), 1, chunk_bytes, file_.get()));
  if (std::ferror(file_.get()) != 0) refuse_at(0, "cannot read it: " + std::generic_category().message(errno));
  if (unit_bytes_ == 0) detect_encoding();
  decode_chunk();
  return !chunk_.empty();
}

/// From the byte-order mark or, without one, from the zero bytes of a first character in ASCII.
void TextReader::detect_encoding() {
  for (const auto& [signature, kind] : binary_signatures)
    if (chunk_.starts_with(signature)) refuse_at(0, "this is not text but " + std::string(kind));
  const auto zero_at = [&](std::size_t i) { return i < chunk_.size() && chunk_[i] == '\0'; };
  big_endian_ = zero_at(0) || chunk_.starts_with("\xfe\xff");
  if (!big_endian_ && !zero_at(1) && !chunk_.starts_with("\xff\xfe"))
    unit_bytes_ = 1;
  else
    unit_bytes_ = (zero_at(0) && zero_at(1)) || (zero_at(2) && zero_at(3)) ? 4 : 2;
}

void TextReader::decode_chunk() {
  if (unit_bytes_ == 1) {
    text_ += chunk_;
    return;
  }
  if (chunk_.size() % unit_bytes_ != 0)
    refuse_at(0, "it starts like UTF-" + std::to_string(8 * unit_bytes_) + " text, but ends inside a character");
  for (std::size_t unit = 0; unit < chunk_.size(); unit += unit_bytes_) {
    std::uint32_t code = 0;
    for (int k = 0; k < unit_bytes_; ++k)
      code = (code << 8) | static_cast<unsigned char>(chunk_[unit + (big_endian_ ? k : unit_bytes_ - 1 - k)]);
    append_utf8(text_, code);
  }
}

void TextReader::simplify_line() {
  simple_.clear();
  for (std::string_view rest = line_; !rest.empty();) {
    TextPair change{rest.substr(0, 1), rest.substr(0, 1)};
    for (const TextPair& spelling : plain_spellings)
      if (rest.starts_with(spelling.first)) change = spelling;
    simple_ += change.second;
    rest.remove_prefix(change.first.size());
  }
  line_ = simple_;
}

}  // namespace perpend::io
