// The ball obstacle with linear finite elements. Each interior node lies at random in its own cell of an m x m grid,
// and their Delaunay triangulation gives them from three to about eleven neighbours.
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

#include "problems/column_builder.hpp"
#include "problems/delaunay.hpp"
#include "problems/generators.hpp"
#include "problems/random.hpp"

namespace perpend::problems {
namespace {

constexpr int cell_width = 1024;

/// Of vertex i + (m + 2) j, where the boundary has i or j equal to 0 or m + 1; -1 on the boundary.
int unknown_of_vertex(int m, int vertex) {
  const int i = vertex % (m + 2);
  const int j = vertex / (m + 2);
  return std::min(i, j) == 0 || std::max(i, j) > m ? -1 : i - 1 + m * (j - 1);
}

int vertex_of_unknown(int m, int i) { return i % m + 1 + (m + 2) * (i / m + 1); }

std::vector<MeshPoint> random_points(int m) {
  constexpr int reach = cell_width * 45 / 100;  // Keeps nodes apart, and every boundary segment in the mesh.
  const int side = m + 2;
  PortableRandom random(2);
  std::vector<MeshPoint> points(side * side);
  for (int v = 0; v < side * side; ++v) {
    const int jitter = unknown_of_vertex(m, v) < 0 ? 0 : reach;
    points[v].x = v % side * cell_width + random.between(-jitter, jitter);
    points[v].y = v / side * cell_width + random.between(-jitter, jitter);
  }
  return points;
}

Delaunay random_mesh(int m) {
  const int side = m + 2;
  Delaunay triangulation(random_points(m), (m + 1) * cell_width);
  triangulation.insert(0);
  // From coarse to fine, so that each insertion changes few triangles.
  for (int stride = static_cast<int>(std::bit_floor(static_cast<unsigned>(side))); stride > 0; stride /= 2)
    for (int j = 0; j < side; j += stride)
      for (int i = 0; i < side; i += stride)
        if (i % (2 * stride) != 0 || j % (2 * stride) != 0) triangulation.insert(i + side * j);
  return triangulation;
}

/// The part of the unit square that is nearer to this centre than to any other has this coefficient.
struct Patch {
  double x = 0;
  double y = 0;
  double coefficient = 1;
};

double coefficient_at(const std::vector<Patch>& patches, double x, double y) {
  const auto distance = [&](const Patch& p) { return (p.x - x) * (p.x - x) + (p.y - y) * (p.y - y); };
  return std::ranges::min_element(patches, {}, distance)->coefficient;
}

/// -div(coefficient grad u) + load on (-2, 2)^2, with u = 0 on the boundary.
Lcp membrane_on_mesh(int m, const std::vector<Patch>& patches, double load) {
  const Delaunay triangulation = random_mesh(m);
  const double extent = (m + 1.0) * cell_width;
  const int n = m * m;
  Lcp problem{.q = Vector::Zero(n), .lower = obstacle_on_mesh(m, 0)};
  ColumnBuilder builder(problem.M, n, n, 7 * n);  // A planar graph has under 3n edges.
  for (int i = 0; i < n; ++i) {
    const int vertex = vertex_of_unknown(m, i);
    const MeshPoint a = triangulation.point(vertex);
    triangulation.visit_star(vertex, [&](int second, int third) {
      const MeshPoint b = triangulation.point(second);
      const MeshPoint c = triangulation.point(third);
      const double area = static_cast<double>(twice_area(a, b, c)) / 2;
      const double coefficient =
          coefficient_at(patches, (a.x + b.x + c.x) / (3 * extent), (a.y + b.y + c.y) / (3 * extent));
      // An edge weighs half the cotangent of the angle that faces it.
      const auto add_edge = [&](int other, MeshPoint end, MeshPoint apex) {
        const std::int64_t dot =
            std::int64_t{a.x - apex.x} * (end.x - apex.x) + std::int64_t{a.y - apex.y} * (end.y - apex.y);
        const double weight = coefficient * static_cast<double>(dot) / (4 * area);
        builder.add(i, weight);
        if (const int row = unknown_of_vertex(m, other); row >= 0) builder.add(row, -weight);
      };
      add_edge(second, b, c);
      add_edge(third, c, b);
      problem.q[i] += load * 16 * area / (3 * extent * extent);
    });
    builder.end_column();
  }
  return problem;
}

}  // namespace

Vector obstacle_on_mesh(int m, int cells) {
  const std::vector<MeshPoint> points = random_points(m);
  const double extent = (m + 1.0) * cell_width;
  Vector obstacle(m * m);
  for (int i = 0; i < m * m; ++i) {
    const MeshPoint point = points[vertex_of_unknown(m, i)];
    obstacle[i] = ball_obstacle((point.x + cells * cell_width) / extent, point.y / extent);
  }
  return obstacle;
}

Lcp mesh(int m) { return membrane_on_mesh(m, {Patch{}}, 0); }

// 42 patches take the coefficients 2^-7 to 2^6 in turn.
Lcp rough(int m) {
  PortableRandom random(3);
  std::vector<Patch> patches(42);
  for (int k = 0; Patch & patch : patches)
    patch = {.x = random.uniform(), .y = random.uniform(), .coefficient = std::ldexp(1.0, k++ % 14 - 7)};
  return membrane_on_mesh(m, patches, 1);
}

}  // namespace perpend::problems
