// A Delaunay triangulation, grown a point at a time (Bowyer and Watson). Integer coordinates make its tests exact.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

namespace perpend::problems {

struct MeshPoint {
  int x = 0;
  int y = 0;
};

/// Twice the area of abc, positive if it turns counterclockwise.
inline std::int64_t twice_area(MeshPoint a, MeshPoint b, MeshPoint c) {
  return std::int64_t{b.x - a.x} * (c.y - a.y) - std::int64_t{b.y - a.y} * (c.x - a.x);
}

class Delaunay {
 public:
  /// The points must be distinct, with coordinates from 0 to `extent`, which is below 2^26. Three more, far outside,
  /// are appended to them and make the first triangle.
  Delaunay(std::vector<MeshPoint> points, int extent);

  /// Quick when the vertex is near the one before, and the vertices so far are evenly spread.
  void insert(int vertex);

  [[nodiscard]] MeshPoint point(int vertex) const { return points_[vertex]; }

  /// Calls visit(b, c) for each counterclockwise triangle (vertex, b, c).
  template <class Visit>
  void visit_star(int vertex, Visit visit) const {
    int current = touching_[vertex];
    do {
      const Triangle& triangle = triangles_[current];
      int k = 0;
      while (triangle.vertex[k] != vertex) ++k;
      visit(triangle.vertex[(k + 1) % 3], triangle.vertex[(k + 2) % 3]);
      current = triangle.across[(k + 1) % 3];
    } while (current != touching_[vertex]);
  }

 private:
  /// Counterclockwise. across[k] is the triangle beyond the side opposite vertex[k], or -1.
  struct Triangle {
    std::array<int, 3> vertex{};
    std::array<int, 3> across{};
  };

  [[nodiscard]] int locate(MeshPoint p) const;
  [[nodiscard]] bool circle_holds(int triangle, MeshPoint p) const;
  void dig_cavity(int vertex);
  void fill_cavity();

  std::vector<MeshPoint> points_;
  std::vector<Triangle> triangles_;
  std::vector<int> touching_;  ///< For each vertex, one triangle that has it.
  std::vector<int> cavity_;    ///< The triangles whose circles hold the new vertex.
  std::vector<Triangle> fan_;  ///< Their replacements: the new vertex and a side of the cavity each.
};

}  // namespace perpend::problems
