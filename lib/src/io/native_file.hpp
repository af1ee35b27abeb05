// The calls on files that differ between POSIX and Windows. Each reports a failure as C does, with errno. No file is
// handed on to a child process, and no line ending is translated.
#pragma once

#include <cstddef>
#include <cstdio>
#include <filesystem>
#include <string_view>

namespace perpend::io::native {

std::FILE* open_to_read(const std::filesystem::path& file);

/// These three return a descriptor to write to, or -1. The first fails with EEXIST if the name is taken.
int create(const std::filesystem::path& file);
int open_to_write(const std::filesystem::path& file);
int duplicate(int descriptor);

bool may_write(const std::filesystem::path& file);
/// As far as is allowed: not every user may give a file away, and not every file system has permissions.
void copy_permissions(const std::filesystem::path& source, int descriptor);

/// Returns how many bytes were taken, or -1.
std::ptrdiff_t write_some(int descriptor, std::string_view bytes);
/// Waits until the file is on the disk.
bool synchronize(int descriptor);
bool close(int descriptor);

int process_id();

}  // namespace perpend::io::native
