#include "problems/delaunay.hpp"

#include <algorithm>
#include <utility>

namespace perpend::problems {

Delaunay::Delaunay(std::vector<MeshPoint> points, int extent) : points_(std::move(points)), cavity_{0} {
  const int n = static_cast<int>(points_.size());
  points_.insert(points_.end(), {{-extent, -extent}, {5 * extent, -extent}, {-extent, 5 * extent}});
  touching_.resize(points_.size());
  triangles_.reserve(2 * points_.size());
  triangles_.push_back({.vertex = {n, n + 1, n + 2}, .across = {-1, -1, -1}});
}

void Delaunay::insert(int vertex) {
  dig_cavity(vertex);
  fill_cavity();
}

// Walks from the last insertion, always through a side that has p beyond it.
int Delaunay::locate(MeshPoint p) const {
  int current = cavity_.front();
  for (int k = 0; k < 3;) {
    const Triangle& triangle = triangles_[current];
    if (twice_area(p, points_[triangle.vertex[(k + 1) % 3]], points_[triangle.vertex[(k + 2) % 3]]) < 0) {
      current = triangle.across[k];
      k = 0;
    } else {
      ++k;
    }
  }
  return current;
}

bool Delaunay::circle_holds(int triangle, MeshPoint p) const {
  const std::array<int, 3>& vertex = triangles_[triangle].vertex;
  __int128_t determinant = 0;
  for (int k = 0; k < 3; ++k) {
    const std::int64_t dx = points_[vertex[k]].x - p.x;
    const std::int64_t dy = points_[vertex[k]].y - p.y;
    determinant +=
        __int128_t{dx * dx + dy * dy} * twice_area(p, points_[vertex[(k + 1) % 3]], points_[vertex[(k + 2) % 3]]);
  }
  return determinant > 0;
}

void Delaunay::dig_cavity(int vertex) {
  const MeshPoint p = points_[vertex];
  cavity_.assign(1, locate(p));
  fan_.clear();
  for (std::size_t next = 0; next < cavity_.size(); ++next) {
    const Triangle& triangle = triangles_[cavity_[next]];
    for (int k = 0; k < 3; ++k) {
      const int beyond = triangle.across[k];
      if (std::ranges::find(cavity_, beyond) != cavity_.end()) continue;
      if (beyond >= 0 && circle_holds(beyond, p))
        cavity_.push_back(beyond);
      else
        fan_.push_back({.vertex = {vertex, triangle.vertex[(k + 1) % 3], triangle.vertex[(k + 2) % 3]},
                        .across = {beyond, -1, -1}});
    }
  }
}

void Delaunay::fill_cavity() {
  while (cavity_.size() < fan_.size()) {
    cavity_.push_back(static_cast<int>(triangles_.size()));
    triangles_.emplace_back();
  }
  for (std::size_t i = 0; i < fan_.size(); ++i) {
    const auto [centre, from, to] = fan_[i].vertex;
    triangles_[cavity_[i]] = fan_[i];
    touching_[centre] = touching_[from] = cavity_[i];
    if (fan_[i].across[0] < 0) continue;
    Triangle& outside = triangles_[fan_[i].across[0]];
    for (int k = 0; k < 3; ++k)
      if (outside.vertex[k] != from && outside.vertex[k] != to) outside.across[k] = cavity_[i];
  }
  for (const int triangle : cavity_) {
    const int following = touching_[triangles_[triangle].vertex[2]];
    triangles_[triangle].across[1] = following;
    triangles_[following].across[2] = triangle;
  }
}

}  // namespace perpend::problems
