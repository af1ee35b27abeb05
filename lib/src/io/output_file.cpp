#include "io/output_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <optional>
#include <system_error>
#include <utility>

#include "io/words.hpp"

namespace perpend::io {
namespace {

namespace fs = std::filesystem;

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
    descriptor_ = ::fcntl(static_cast<int>(*own), F_DUPFD_CLOEXEC, 0);
    if (descriptor_ < 0) fail(errno);
    return;
  }
  struct stat existing{};
  if (::stat(target_.c_str(), &existing) != 0) {
    if (errno != ENOENT || !target_.has_filename()) fail(errno);
    open_temporary();
  } else if (S_ISREG(existing.st_mode)) {
    if (::access(target_.c_str(), W_OK) != 0) fail(errno);
    open_temporary();
    // Not every user may give a file away, and not every file system has permissions.
    [[maybe_unused]] const int owner_kept = ::fchown(descriptor_, existing.st_uid, existing.st_gid);
    ::fchmod(descriptor_, existing.st_mode & 0777);
  } else {
    descriptor_ = ::open(target_.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY);
    if (descriptor_ < 0) fail(errno);
  }
}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) ::close(descriptor_);
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

void OutputFile::write(std::string_view text) {
  constexpr std::size_t buffer_bytes = 1 << 18;
  buffer_ += text;
  if (buffer_.size() >= buffer_bytes) flush();
}

void OutputFile::finish() {
  flush();
  // Some file systems report a full disk only now. EINVAL: this one cannot synchronize.
  if (!temporary_.empty() && ::fsync(descriptor_) != 0 && errno != EINVAL) fail(errno);
  if (::close(std::exchange(descriptor_, -1)) != 0) fail(errno);
}

void OutputFile::commit() {
  if (!temporary_.empty() && ::rename(temporary_.c_str(), target_.c_str()) != 0) fail(errno);
  temporary_.clear();
}

void OutputFile::open_temporary() {
  for (int k = 0; descriptor_ < 0; ++k) {
    temporary_ = target_.parent_path() / (".perpend-" + std::to_string(::getpid()) + "-" + std::to_string(k) + ".tmp");
    descriptor_ = ::open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor_ < 0 && errno != EEXIST) fail(errno);
  }
}

void OutputFile::flush() {
  for (std::size_t done = 0; done < buffer_.size();) {
    const ssize_t written = ::write(descriptor_, buffer_.data() + done, buffer_.size() - done);
    if (written < 0 && errno != EINTR) fail(errno);
    if (written > 0) done += written;
  }
  buffer_.clear();
}

void OutputFile::fail(int error) const {
  throw std::system_error(error, std::generic_category(), path_.string() + ": cannot write it");
}

}  // namespace perpend::io
