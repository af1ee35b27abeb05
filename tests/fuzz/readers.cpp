// An input is read as a matrix and as a vector or, if '|' cuts it into parts, as the files of a problem. Each must be
// refused with a message that names a file, or be well formed and survive being written and read again.
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cstdint>
#include <cstdlib>
#include <perpend/io.hpp>
#include <stdexcept>
#include <string>
#include <string_view>

namespace perpend {
namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

class MemoryFile {
 public:
  [[nodiscard]] std::filesystem::path holding(std::string_view text) const {
    require(ftruncate(descriptor_, 0) == 0 && lseek(descriptor_, 0, SEEK_SET) == 0);
    require(write(descriptor_, text.data(), text.size()) == std::ssize(text));
    return "/dev/fd/" + std::to_string(descriptor_);
  }

 private:
  int descriptor_ = memfd_create("input", 0);
};

const std::array<MemoryFile, 6> memory_files;

template <class Read>
void attempt(Read read) {
  try {
    read();
  } catch (const std::invalid_argument& error) {
    require(std::string_view(error.what()).starts_with("/dev/fd/"));
  }
}

void fuzz_matrix(const std::filesystem::path& file) {
  const SparseMatrix matrix = read_matrix(file);
  require(matrix.isCompressed() && matrix.coeffs().allFinite());
  if (matrix.rows() + matrix.cols() > 10'000) return;
  const std::filesystem::path copy = memory_files[1].holding("");
  write_matrix(copy, matrix);
  const SparseMatrix again = read_matrix(copy);
  require(again.nonZeros() == matrix.nonZeros() && (SparseMatrix(again - matrix).coeffs() == 0).all());
}

void fuzz_vector(const std::filesystem::path& file) {
  const Vector vector = read_vector(file);
  if (vector.size() > 10'000) return;
  const std::filesystem::path copy = memory_files[1].holding("");
  write_vector(copy, vector);
  require((read_vector(copy).array() == vector.array() || vector.array().isNaN()).all());
}

void fuzz_problem(std::string_view text) {
  ProblemFiles files;
  const std::array parts{&files.matrix, &files.q, &files.lower, &files.upper, &files.x0, &files.blocks};
  for (std::size_t k = 0; k < parts.size(); ++k) {
    const std::string_view part = text.substr(0, text.find('|'));
    if (k < 2 || !part.empty()) *parts[k] = memory_files[k].holding(part);
    text.remove_prefix(std::min(part.size() + 1, text.size()));
  }
  const StoredProblem stored = read_problem(files);
  if (const Lcp* plain = std::get_if<Lcp>(&stored.problem))
    require(plain->M.rows() == plain->q.size() && plain->M.cols() == plain->q.size());
  if (const Vlcp* vertical = std::get_if<Vlcp>(&stored.problem))
    require(vertical->N.rows() == vertical->q.size() && vertical->N.cols() == std::ssize(vertical->block_sizes));
}

}  // namespace
}  // namespace perpend

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer fixes the name.
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace perpend;
  const std::string text(data, data + size);
  if (text.find('|') != std::string::npos) {
    attempt([&] { fuzz_problem(text); });
    return 0;
  }
  const std::filesystem::path file = memory_files[0].holding(text);
  attempt([&] { fuzz_matrix(file); });
  attempt([&] { fuzz_vector(file); });
  return 0;
}
