// Storage for large flat arrays. Touching fresh memory page by page costs as much as the arithmetic done on it, so
// large blocks ask for huge pages and are not zeroed.
#pragma once

#include <algorithm>
#include <cstddef>
#include <new>
#include <perpend/types.hpp>
#include <span>
#include <utility>
#include <vector>

namespace perpend {

using Index = Eigen::Index;

void* allocate_block(std::size_t bytes);
void free_block(void* block, std::size_t bytes) noexcept;

template <class T>
struct BlockAllocator {
  using value_type = T;

  BlockAllocator() = default;
  template <class U>
  explicit BlockAllocator(const BlockAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_block(count * sizeof(T))); }
  void deallocate(T* block, std::size_t count) noexcept { free_block(block, count * sizeof(T)); }
  /// Leaves the element uninitialized. Construction from a value takes the standard route.
  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
  bool operator==(const BlockAllocator& /*other*/) const = default;
};

/// A std::vector whose resize(n) leaves new elements uninitialized.
template <class T>
using Array = std::vector<T, BlockAllocator<T>>;

using Values = std::span<double>;
using ConstValues = std::span<const double>;
inline Values values_of(Vector& vector) { return {vector.data(), static_cast<std::size_t>(vector.size())}; }
inline ConstValues values_of(const Vector& vector) { return {vector.data(), static_cast<std::size_t>(vector.size())}; }

/// part(vector) is a piece of any contiguous doubles, as an Eigen array.
struct Piece {
  Index begin;
  Index count;

  auto operator()(auto& vector) const { return Eigen::ArrayXd::Map(vector.data() + begin, count); }
};

/// Calls body(part) for consecutive pieces of [begin, end). A piece stays in the first-level cache, so several
/// vectorized passes over it read memory only once.
template <class Body>
void in_pieces(Index begin, Index end, Body body) {
  constexpr Index longest = 512;
  for (; begin < end; begin += longest) body(Piece{begin, std::min(longest, end - begin)});
}

/// An uninitialized vector.
Vector make_vector(Index size);
Vector make_vector(Index size, double value);
/// Gives the matrix this shape and room for this many entries. The caller fills in all three of its arrays.
void reshape_matrix(SparseMatrix& matrix, Index rows, Index columns, Index entries);
/// Copies into `target`, reusing its storage when the size is right.
void copy_vector(const Vector& source, Vector& target);

/// Thrown when a factorization or a hierarchy does not fit. The solve goes on with another method if it has one.
class OutOfMemory : public std::bad_alloc {
 public:
  explicit OutOfMemory(const char* message) : message_(message) {}
  [[nodiscard]] const char* what() const noexcept override { return message_; }

 private:
  const char* message_;
};

}  // namespace perpend
