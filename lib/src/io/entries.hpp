// What both file formats are read into.
#pragma once

#include <cstdint>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace perpend::io {

/// Of rows, of columns and of stored entries: SparseMatrix has 32-bit indices.
constexpr std::int64_t largest_count = std::numeric_limits<int>::max() - 1;

/// What a file is read as. A vector's zeros are kept, so that -0 reads back; a dense matrix's are not stored.
enum class Content : std::uint8_t {
  matrix,
  finite_vector,
  bounds,      ///< May be infinite.
  any_vector,  ///< May be NaN too.
};

/// Counted from 0.
struct Entry {
  int row = 0;
  int column = 0;
  double value = 0;
};

struct Entries {
  int rows = 0;
  int columns = 0;
  int mirror = 0;  ///< 1 or -1 if each entry off the diagonal also stands, times this, for its transpose.
  std::vector<Entry> list;
};

bool is_allowed(double value, Content content);

/// Why a word is not a value of this content, for a message.
std::string value_fault(std::string_view word);

}  // namespace perpend::io
