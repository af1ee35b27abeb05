#include "support/hard_lcp.hpp"

namespace perpend::test {

SparseMatrix kkt_matrix(Random& random, int unknowns, double curvature) {
  Entries entries;
  for (int j = 0; j < unknowns; ++j)
    entries.emplace_back(j, j, random.chance(0.5) ? curvature * random.uniform(0, 1) : 0);
  int row = unknowns;
  for (int constraint = 0; constraint < unknowns / 2; ++constraint) {
    const int end = row + (random.chance(0.2) ? 2 : 1);
    for (int k = 0; k < 4; ++k) {
      const int j = random.integer(0, unknowns - 1);
      const double value = random.uniform(-1, 1);
      for (int i = row; i < end; ++i) {
        entries.emplace_back(i, j, value);
        entries.emplace_back(j, i, -value);
      }
    }
    row = end;
  }
  return from_entries(row, row, entries);
}

SparseMatrix floating_grid(int width, int height) {
  Entries entries;
  const auto link = [&](int i, int j) {
    entries.insert(entries.end(), {{i, i, 1}, {j, j, 1}, {i, j, -1}, {j, i, -1}});
  };
  for (int i = 0; i < width * height; ++i) {
    if (i % width > 0) link(i, i - 1);
    if (i >= width) link(i, i - width);
  }
  return from_entries(width * height, width * height, entries);
}

SparseMatrix dense_random(Random& random, int size) {
  Entries entries;
  for (int k = 0; k < size * size; ++k) entries.emplace_back(k % size, k / size, random.uniform(-1, 1));
  return from_entries(size, size, entries);
}

}  // namespace perpend::test
