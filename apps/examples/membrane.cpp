// A membrane stretched over a hemisphere, on the square [-2, 2]^2:
//
//   u >= obstacle,   -Laplace(u) >= 0,   and at each point one of the two is an equality.
//
// With the right boundary values the solution is radial and known, so the error can be measured.
#include <cmath>
#include <cstdio>
#include <perpend/perpend.hpp>
#include <vector>

namespace {

double obstacle(double r) { return r < 1 ? std::sqrt(1 - (r * r)) : -1; }

double exact_height(double r) {
  constexpr double edge = 0.697965148223374;  // Of the contact set: edge^2 (1 - log(edge / 2)) = 1.
  return r < edge ? obstacle(r) : -edge * edge * std::log(r / 2) / obstacle(edge);
}

}  // namespace

int main() {
  constexpr int side = 255;
  constexpr int n = side * side;
  const auto radius = [](int i, int j) { return std::hypot(i - (side / 2), j - (side / 2)) * 4 / (side + 1); };

  perpend::Lcp problem{.M = perpend::SparseMatrix(n, n), .q = perpend::Vector::Zero(n), .lower = perpend::Vector(n)};
  perpend::Vector exact(n);
  std::vector<Eigen::Triplet<double>> entries;
  for (int node = 0; node < n; ++node) {
    const int i = node / side;
    const int j = node % side;
    problem.lower[node] = obstacle(radius(i, j));
    exact[node] = exact_height(radius(i, j));
    entries.emplace_back(node, node, 4);
    for (const auto& [k, l] : {std::pair(i - 1, j), {i + 1, j}, {i, j - 1}, {i, j + 1}}) {
      if (k >= 0 && k < side && l >= 0 && l < side) {
        entries.emplace_back(node, (k * side) + l, -1);
      } else {
        problem.q[node] -= exact_height(radius(k, l));
      }
    }
  }
  problem.M.setFromTriplets(entries.begin(), entries.end());

  const perpend::Result result = perpend::solve(problem);

  // An unknown in contact equals its bound exactly, and result.f holds the contact forces.
  const auto touching = (result.x.array() == problem.lower.array()).count();
  const double error = (result.x - exact).lpNorm<Eigen::Infinity>();
  std::printf("%s\n%td of %d nodes touch, with a total force of %.4f. The error is %.1e.\n", result.message.c_str(),
              touching, n, result.f.sum(), error);
  return result.solved() && error < 2e-4 ? 0 : 1;
}
