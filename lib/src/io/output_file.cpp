#include "io/output_file.hpp"

#include <cerrno>
#include <optional>
#include <system_error>
#include <utility>

#include "io/native_file.hpp"
#include "io/words.hpp"

namespace perpend::io {
namespace {

namespace fs = std::filesystem;

std::error_code last_error() { return {errno, std::generic_category()}; }

/// N for /dev/fd/N or another name of it. Opening that afresh would overwrite what the process has printed there.
std::optional<std::int64_t> own_descriptor(const fs::path& path) {
  std::error_code error;
  if (!fs::equivalent(path.parent_path(), "/dev/fd", error)) return {};
  return parse_whole(path.filename().string());
}

/// Stops at an open descriptor. The last link may point at a file that does not exist yet.
fs::path follow_links(fs::path path) {
  constexpr int most_links = 40;
  std::error_code error;
  for (int k = 0; k < most_links && !own_descriptor(path) && fs::is_symlink(path, error); ++k)
    path = path.parent_path() / fs::read_symlink(path, error);
  return path;
}

}  // namespace

OutputFile::OutputFile(fs::path path) : path_(std::move(path)), target_(follow_links(path_)) {
  if (const auto own = own_descriptor(target_)) {
    descriptor_ = native::duplicate(static_cast<int>(*own));
    if (descriptor_ < 0) fail(last_error());
    return;
  }
  std::error_code error;
  const fs::file_status existing = fs::status(target_, error);
  if (error) {
    if (error != std::errc::no_such_file_or_directory || !target_.has_filename()) fail(error);
    open_temporary();
  } else if (fs::is_regular_file(existing)) {
    if (!native::may_write(target_)) fail(last_error());
    open_temporary();
    native::copy_permissions(target_, descriptor_);
  } else {
    descriptor_ = native::open_to_write(target_);
    if (descriptor_ < 0) fail(last_error());
  }
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) native::close(descriptor_);
  if (std::error_code error; !temporary_.empty()) fs::remove(temporary_, error);
}

void OutputFile::write(std::string_view text) {
  constexpr std::size_t buffer_bytes = 1 << 18;
  buffer_ += text;
  if (buffer_.size() >= buffer_bytes) flush();
}

void OutputFile::finish() {
  flush();
  // Some file systems report a full disk only now.
  if (!temporary_.empty() && !native::synchronize(descriptor_)) fail(last_error());
  if (!native::close(std::exchange(descriptor_, -1))) fail(last_error());
}

void OutputFile::commit() {
  std::error_code error;
  if (!temporary_.empty()) fs::rename(temporary_, target_, error);
  if (error) fail(error);
  temporary_.clear();
}

void OutputFile::open_temporary() {
  const std::string stem = ".perpend-" + std::to_string(native::process_id()) + "-";
  for (int k = 0; descriptor_ < 0; ++k) {
    temporary_ = target_.parent_path() / (stem + std::to_string(k) + ".tmp");
    descriptor_ = native::create(temporary_);
    if (descriptor_ < 0 && errno != EEXIST) fail(last_error());
  }
}

void OutputFile::flush() {
  for (std::string_view rest = buffer_; !rest.empty();) {
    const std::ptrdiff_t written = native::write_some(descriptor_, rest);
    if (written < 0 && errno != EINTR) fail(last_error());
    if (written > 0) rest.remove_prefix(written);
  }
  buffer_.clear();
}

void OutputFile::fail(std::error_code error) const {
  throw std::system_error(error, path_.string() + ": cannot write it");
}

}  // namespace perpend::io
