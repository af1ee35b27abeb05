#include "linear/multigrid/elimination.hpp"

#include <cstdint>

#include "linear/multigrid/coarsening.hpp"

namespace perpend {
namespace {

/// Bits, so that an unknown that is needed on both sides shows.
enum Colour : std::uint8_t { uncoloured = 0, kept = 1, removed = 2, both_colours = 3 };

/// Greedy, which suffices in a numbering that keeps neighbours close. Rows must be short, since eliminating an unknown
/// couples all its neighbours.
bool colour_in_two(LevelView matrix, Index size, std::uint8_t* colour) {
  for (Index i = 0; i < size; ++i) {
    const Index begin = matrix.rows.start[i];
    const Index end = matrix.rows.start[i + 1];
    if (colour[i] == both_colours || end - begin > longest_star || matrix.is_dropped(i)) return false;
    if (colour[i] == uncoloured) colour[i] = begin < end ? kept : removed;
    const auto opposite = static_cast<std::uint8_t>(both_colours - colour[i]);
    for (Index k = begin; k < end; ++k) colour[matrix.rows.column[k]] |= opposite;
  }
  return true;
}

}  // namespace

bool plan_elimination(const LevelMatrix& matrix, Transfer& transfer) {
  const int size = matrix.size();
  if (matrix.rows.entries() > Index{longest_star} * size) return false;
  Flags colours(size, uncoloured);
  if (!colour_in_two(matrix.view(), size, colours.data())) return false;

  Transfer found{.interpolation = {},
                 .restriction = {},
                 .fine_of = Array<int>(size),
                 .eliminated = Array<int>(size),
                 .coarse_of = Array<int>(size)};
  int count = 0;
  for (int i = 0; i < size; ++i) {
    if (colours[i] == both_colours) return false;
    const bool is_kept = colours[i] == kept;
    found.fine_of[count] = found.eliminated[i - count] = i;
    found.coarse_of[i] = is_kept ? count : -1;
    count += static_cast<int>(is_kept);
  }
  if (count == 0 || Index{3} * count > Index{2} * size) return false;
  found.fine_of.resize(count);
  found.eliminated.resize(size - count);
  transfer = std::move(found);
  return true;
}

}  // namespace perpend
