#include <doctest/doctest.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <csignal>
#include <functional>
#include <perpend/io.hpp>
#include <system_error>

#include "support/lcp.hpp"
#include "support/scratch.hpp"

namespace perpend::test {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view seven_as_text = "%%MatrixMarket matrix array real general\n1 1\n7\n";

/// To a writer, a limit on the size of files is like a full disk.
bool fails_on_a_small_disk(const std::function<void()>& action) {
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit small{.rlim_cur = 1000, .rlim_max = before.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &small);
  bool failed = false;
  try {
    action();
  } catch (const std::system_error& error) {
    failed = error.code() == std::errc::file_too_large;
  }
  setrlimit(RLIMIT_FSIZE, &before);
  std::signal(SIGXFSZ, handler);
  return failed;
}

std::ptrdiff_t files_in(const Scratch& folder) { return std::distance(fs::directory_iterator(folder.path()), {}); }

TEST_CASE("a full disk leaves the old file as it was") {
  Scratch folder;
  const fs::path file = folder.put("x", "old");
  CHECK(fails_on_a_small_disk([&] { write_vector(file, Vector::Ones(1000)); }));
  CHECK(bytes_of(file) == "old");
  CHECK(files_in(folder) == 1);
}

TEST_CASE("a full disk leaves the old problem whole, and makes no new folder") {
  const Scratch folder;
  write_problem(folder.path(), Lcp{mat({{1}}), vec({7}), vec({0}), vec({1})});
  const Lcp fits_but_for_its_bounds{SparseMatrix(100, 100), Vector::Ones(100), Vector::Constant(100, 1.0 / 3)};
  CHECK(fails_on_a_small_disk([&] { write_problem(folder.path(), fits_but_for_its_bounds); }));
  CHECK(fails_on_a_small_disk([&] { write_problem(folder / "new/deeper/", fits_but_for_its_bounds); }));
  CHECK(files_in(folder) == 4);
  CHECK(bytes_of(folder / "q.mtx") == seven_as_text);
  CHECK(std::get<Lcp>(read_problem(folder.path()).problem).upper[0] == 1);
}

TEST_CASE("an unwritable path is found beforehand, and the trial leaves no trace") {
  Scratch folder;
  const fs::path file = folder.put("x", "old");
  fs::create_symlink("loop", folder / "loop");
  for (const fs::path& bad :
       {folder / "absent/x", folder.path(), file / "x", folder / "y/", folder / "loop", fs::path()}) {
    INFO(bad.string());
    CHECK_THROWS_AS(require_writable(bad), std::system_error);
    CHECK_THROWS_AS(write_vector(bad, vec({7})), std::system_error);
  }
  CHECK_THROWS_AS(write_problem(file, Lcp{}), std::system_error);
  CHECK_THROWS_AS(write_problem("", Lcp{}), std::system_error);
  require_writable(file);
  require_writable(folder / "new");
  CHECK(bytes_of(file) == "old");
  CHECK(files_in(folder) == 2);
}

TEST_CASE("links are written through, and permissions kept") {
  Scratch folder;
  constexpr fs::perms owner_only = fs::perms::owner_read | fs::perms::owner_write;
  fs::permissions(folder.put("present", "old"), owner_only);
  for (const std::string target : {"present", "future"}) {
    const fs::path link = folder / ("to-" + target);
    fs::create_symlink(target, link);
    write_vector(link, vec({7}));
    CHECK(fs::is_symlink(link));
    CHECK(bytes_of(folder / target) == seven_as_text);
  }
  CHECK(fs::status(folder / "present").permissions() == owner_only);
}

TEST_CASE("an open descriptor is continued, not replaced") {
  Scratch folder;
  const int descriptor = open(folder.put("log", "").c_str(), O_WRONLY);
  REQUIRE(write(descriptor, "<", 1) == 1);
  write_vector("/dev/fd/" + std::to_string(descriptor), vec({7}));
  REQUIRE(write(descriptor, ">", 1) == 1);
  close(descriptor);
  CHECK(bytes_of(folder / "log") == "<" + std::string(seven_as_text) + ">");
}

}  // namespace
}  // namespace perpend::test
