#include "base/memory.hpp"

#include <cstdint>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace perpend {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20U;

void prefer_huge_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  void* first = block;
  if (std::align(huge_page, huge_page, first, bytes) != nullptr) {
    madvise(first, bytes - (bytes % huge_page), MADV_HUGEPAGE);  // Only advice: a refusal is harmless.
  }
#endif
}

bool is_large(std::size_t bytes) { return bytes >= huge_page / 2; }

}  // namespace

void* allocate_block(std::size_t bytes) {
  if (!is_large(bytes)) return ::operator new(bytes);
  const std::size_t rounded = (bytes + huge_page - 1) / huge_page * huge_page;
  void* block = ::operator new(rounded, std::align_val_t{huge_page});
  prefer_huge_pages(block, rounded);
  return block;
}

void free_block(void* block, std::size_t bytes) noexcept {
  if (is_large(bytes)) {
    ::operator delete(block, std::align_val_t{huge_page});
  } else {
    ::operator delete(block);
  }
}

Vector make_vector(Index size) {
  Vector vector(size);
  prefer_huge_pages(vector.data(), static_cast<std::size_t>(size) * sizeof(double));
  return vector;
}

Vector make_vector(Index size, double value) {
  Vector vector = make_vector(size);
  vector.setConstant(value);
  return vector;
}

void copy_vector(const Vector& source, Vector& target) {
  if (target.size() != source.size()) target = make_vector(source.size());
  target = source;
}

}  // namespace perpend
