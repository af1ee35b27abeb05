// Files for tests.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace perpend::test {

/// A new temporary folder, which is removed with all that it holds.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }
  /// Writes a file in it, and returns its path.
  std::filesystem::path put(const std::string& name, std::string_view bytes);

 private:
  std::filesystem::path path_;
};

std::string bytes_of(const std::filesystem::path& file);

/// Checks that the action throws std::invalid_argument with a message that holds `expected`.
void check_refusal(const std::function<void()>& action, const std::string& expected);

}  // namespace perpend::test
