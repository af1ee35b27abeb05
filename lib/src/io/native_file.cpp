#include "io/native_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#ifdef _WIN32
#include <io.h>
#include <process.h>

#include <algorithm>
#include <climits>

namespace perpend::io::native {

constexpr int for_writing = _O_WRONLY | _O_BINARY | _O_NOINHERIT;

std::FILE* open_to_read(const std::filesystem::path& file) { return ::_wfopen(file.c_str(), L"rbN"); }

int create(const std::filesystem::path& file) {
  return ::_wopen(file.c_str(), for_writing | _O_CREAT | _O_EXCL, _S_IREAD | _S_IWRITE);
}
int open_to_write(const std::filesystem::path& file) { return ::_wopen(file.c_str(), for_writing); }
int duplicate(int descriptor) { return ::_dup(descriptor); }

bool may_write(const std::filesystem::path& file) {
  constexpr int write_permission = 2;
  return ::_waccess(file.c_str(), write_permission) == 0;
}

// A new file takes its access list from its folder.
void copy_permissions(const std::filesystem::path& /*source*/, int /*descriptor*/) {}

std::ptrdiff_t write_some(int descriptor, std::string_view bytes) {
  return ::_write(descriptor, bytes.data(), static_cast<unsigned>(std::min<std::size_t>(bytes.size(), INT_MAX)));
}
bool synchronize(int descriptor) { return ::_commit(descriptor) == 0; }
bool close(int descriptor) { return ::_close(descriptor) == 0; }

int process_id() { return ::_getpid(); }

}  // namespace perpend::io::native
#else
#include <unistd.h>

#include <cerrno>

namespace perpend::io::native {

constexpr int for_writing = O_WRONLY | O_CLOEXEC | O_NOCTTY;

std::FILE* open_to_read(const std::filesystem::path& file) { return std::fopen(file.c_str(), "rbe"); }

int create(const std::filesystem::path& file) { return ::open(file.c_str(), for_writing | O_CREAT | O_EXCL, 0666); }
int open_to_write(const std::filesystem::path& file) { return ::open(file.c_str(), for_writing); }
int duplicate(int descriptor) { return ::fcntl(descriptor, F_DUPFD_CLOEXEC, 0); }

bool may_write(const std::filesystem::path& file) { return ::access(file.c_str(), W_OK) == 0; }

void copy_permissions(const std::filesystem::path& source, int descriptor) {
  struct stat existing{};
  if (::stat(source.c_str(), &existing) != 0) return;
  [[maybe_unused]] const int owner_kept = ::fchown(descriptor, existing.st_uid, existing.st_gid);
  ::fchmod(descriptor, existing.st_mode & 0777);
}

std::ptrdiff_t write_some(int descriptor, std::string_view bytes) {
  return ::write(descriptor, bytes.data(), bytes.size());
}
// EINVAL: this file system cannot.
bool synchronize(int descriptor) { return ::fsync(descriptor) == 0 || errno == EINVAL; }
bool close(int descriptor) { return ::close(descriptor) == 0; }

int process_id() { return ::getpid(); }

}  // namespace perpend::io::native
#endif
