#include "problems/published.hpp"

#include <algorithm>

#include "problems/column_builder.hpp"

namespace perpend::problems {
namespace {

/// The problem with M(i, j) = entry(i, j) and q = -1.
template <class Entry>
Lcp from_formula(int n, Entry entry) {
  Lcp problem{.q = Vector::Constant(n, -1)};
  ColumnBuilder builder(problem.M, n, n, n * n);
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < n; ++i) {
      if (const double value = entry(i, j); value != 0) builder.add(i, value);
    }
    builder.end_column();
  }
  return problem;
}

Lcp from_rows(const std::vector<std::vector<double>>& rows, const std::vector<double>& q) {
  Lcp problem = from_formula(static_cast<int>(q.size()), [&](int i, int j) { return rows[i][j]; });
  std::ranges::copy(q, problem.q.data());
  return problem;
}

int murty_entry(int i, int j) { return i == j ? 1 : (i < j ? 2 : 0); }

Lcp murty(int n) { return from_formula(n, murty_entry); }

/// U'U, where U is Murty's matrix.
Lcp fathi(int n) {
  return from_formula(n, [](int i, int j) { return 4 * std::min(i, j) + (i == j ? 1 : 2); });
}

/// Murty's problem with its last row cleared.
Lcp chen_ye(int n) {
  Lcp problem = from_formula(n, [n](int i, int j) { return i == n - 1 ? 0 : murty_entry(i, j); });
  problem.q[n - 1] = 0;
  return problem;
}

Lcp banded(int n, int below, int above) {
  return from_formula(n, [=](int i, int j) { return i == j ? 4 : (i == j + 1 ? below : (i + 1 == j ? above : 0)); });
}

}  // namespace

std::vector<PublishedRun> hybrid_table() {
  std::vector<PublishedRun> runs;
  for (int n = 8; n <= 256; n *= 2) runs.push_back({"Murty", murty(n), 0, 3});
  for (int n = 8; n <= 256; n *= 2) runs.push_back({"Murty", murty(n), 1, 1});
  for (int n = 8; n <= 256; n *= 2) runs.push_back({"Fathi", fathi(n), 0, 2});
  for (int n = 8; n <= 256; n *= 2) runs.push_back({"Fathi", fathi(n), 1, n < 32 ? 2 : 3});
  return runs;
}

std::vector<PublishedRun> sqp_table() {
  return {
      {"LCP1", from_rows({{1, 1}, {1, 1}}, {-1, -1}), 0, 8},
      {"LCP2", from_rows({{0, -1, 2}, {2, 0, -2}, {-1, 1, 0}}, {-3, 6, -1}), 0, 7},
      {"LCP3", from_rows({{0, 0, 10, 20}, {0, 0, 30, 15}, {10, 20, 0, 0}, {30, 15, 0, 0}}, {-1, -1, -1, -1}), 0, 9},
      {"LCP4", murty(16), 0, 35},
      {"LCP5", chen_ye(100), 0, 26},
      {"LCP5", chen_ye(300), 0, 42},
      {"LCP6", from_rows({{4, -1, 0}, {-1, 4, -1}, {0, -1, 4}}, {1, 0, -1}), 0, 8},
      {"LCP7", from_rows({{0, 0, 0}, {0, 4, -1}, {0, -1, 4}}, {0, -1, 0}), 0, 8},
      {"LCP8", from_rows({{4, 2, 2, 1}, {2, 4, 0, 1}, {2, 0, 2, 2}, {-1, -1, -2, 0}}, {-8, -6, -4, 3}), 0, 20},
      {"LCP9", {banded(4, -1, -1).M, Vector::Zero(4)}, 1, 30},
      {"LCP10", from_rows({{0, 1, 0}, {0, 0, 1}, {0, -1, 1}}, {0, 0, 1}), 1, 10},
      {"LCP11", from_rows({{0, 1, 0}, {0, 0, -2}, {0, 2, 1}}, {0, 0, 1}), 1, 10},
      {"LCP12", banded(300, 1, -2), 0, 19},
      {"LCP12", banded(500, 1, -2), 0, 22},
      {"LCP13", banded(300, -1, -1), 0, 21},
      {"LCP13", banded(500, -1, -1), 0, 24},
  };
}

}  // namespace perpend::problems
