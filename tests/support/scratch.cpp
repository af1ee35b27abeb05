#include "support/scratch.hpp"

#include <doctest/doctest.h>

#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace perpend::test {

Scratch::Scratch() {
  std::string name = (std::filesystem::temp_directory_path() / "perpend-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  path_ = name;
}

Scratch::~Scratch() {
  std::error_code error;
  std::filesystem::remove_all(path_, error);
}

std::filesystem::path Scratch::put(const std::string& name, std::string_view bytes) {
  std::ofstream(path_ / name, std::ios::binary) << bytes;
  return path_ / name;
}

std::string bytes_of(const std::filesystem::path& file) {
  std::ostringstream bytes;
  bytes << std::ifstream(file, std::ios::binary).rdbuf();
  return bytes.str();
}

void check_refusal(const std::function<void()>& action, const std::string& expected) {
  std::string message = "nothing was thrown";
  try {
    action();
  } catch (const std::invalid_argument& error) {
    message = error.what();
  }
  CHECK_MESSAGE(message.find(expected) != std::string::npos, "'", message, "' lacks '", expected, "'");
}

}  // namespace perpend::test
