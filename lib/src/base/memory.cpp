#include "base/memory.hpp"

#include <cstdint>
#include <memory>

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

/// For a block that is about to be written. The kernel maps small pages twice as fast at once as one by one.
void prepare_pages([[maybe_unused]] void* block, [[maybe_unused]] std::size_t bytes) {
  prefer_huge_pages(block, bytes);
#ifdef MADV_POPULATE_WRITE
  constexpr std::size_t page = 4096;
  constexpr std::size_t least_worth_a_call = 64 * page;
  const auto populate = [](void* first, std::size_t count) {
    if (count >= least_worth_a_call && std::align(page, page, first, count) != nullptr)
      madvise(first, count - (count % page), MADV_POPULATE_WRITE);
  };
  void* huge = block;
  std::size_t rest = bytes;
  if (std::align(huge_page, huge_page, huge, rest) == nullptr) rest = 0;
  populate(block, bytes - rest);
  populate(static_cast<char*>(huge) + (rest - (rest % huge_page)), rest % huge_page);
#endif
}

// Large blocks are mapped directly. The heap would keep them after they are freed, aligned ones in fragments.
// AddressSanitizer guards only the heap.
#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define PERPEND_HEAP_ONLY
#endif
#endif
#if defined(MADV_HUGEPAGE) && !defined(__SANITIZE_ADDRESS__) && !defined(PERPEND_HEAP_ONLY)
constexpr std::size_t least_mapped = huge_page / 2;

std::size_t mapped_size(std::size_t bytes) { return (bytes + huge_page - 1) / huge_page * huge_page; }

/// Arrays that are read side by side would share their cache sets if all began on a page. So each begins a little
/// later, as far as its last page has room.
std::size_t stagger(std::size_t spare_bytes) {
  constexpr std::size_t line = 64;
  constexpr std::size_t most_lines = 1024;
  thread_local std::size_t count = 0;
  return 23 * ++count % std::min((spare_bytes / line) + 1, most_lines) * line;
}

void* map_block(std::size_t bytes) {
  const std::size_t size = mapped_size(bytes);
  std::size_t room = size + huge_page;
  void* const region = mmap(nullptr, room, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (region == MAP_FAILED) throw std::bad_alloc();
  void* block = region;
  std::align(huge_page, size, block, room);
  if (block != region) munmap(region, size + huge_page - room);
  munmap(static_cast<char*>(block) + size, room - size);
  prefer_huge_pages(block, size);
  return static_cast<char*>(block) + stagger(size - bytes);
}

void unmap_block(void* block, std::size_t bytes) {
  munmap(static_cast<char*>(block) - (reinterpret_cast<std::uintptr_t>(block) % huge_page), mapped_size(bytes));
}
#else
constexpr std::size_t least_mapped = 0;
void* map_block(std::size_t bytes) { return ::operator new(bytes); }
void unmap_block(void* block, std::size_t /*bytes*/) { ::operator delete(block); }
#endif

}  // namespace

void* allocate_block(std::size_t bytes) { return bytes > least_mapped ? map_block(bytes) : ::operator new(bytes); }

void free_block(void* block, std::size_t bytes) noexcept {
  if (bytes > least_mapped) {
    unmap_block(block, bytes);
  } else {
    ::operator delete(block);
  }
}

Vector make_vector(Index size) {
  Vector vector(size);
  prepare_pages(vector.data(), static_cast<std::size_t>(size) * sizeof(double));
  return vector;
}

Vector make_vector(Index size, double value) {
  Vector vector = make_vector(size);
  vector.setConstant(value);
  return vector;
}

void reshape_matrix(SparseMatrix& matrix, Index rows, Index columns, Index entries) {
  matrix.resize(rows, columns);
  matrix.resizeNonZeros(entries);
  prepare_pages(matrix.innerIndexPtr(), static_cast<std::size_t>(entries) * sizeof(int));
  prepare_pages(matrix.valuePtr(), static_cast<std::size_t>(entries) * sizeof(double));
}

void copy_vector(const Vector& source, Vector& target) {
  if (target.size() != source.size()) target = make_vector(source.size());
  target = source;
}

}  // namespace perpend
