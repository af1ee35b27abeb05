#include "support/solid.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace perpend::test {
namespace {

using Eigen::MatrixXd;

/// A node of an element lies midway between two corners, which may be the same.
using CornerPair = std::pair<int, int>;

/// The gradients of the Lagrange basis at a point with barycentric coordinates `at`, a column each.
MatrixXd basis_gradients(const MatrixXd& barycentric, const std::vector<CornerPair>& nodes, int order,
                         const Vector& at) {
  MatrixXd gradients(barycentric.rows(), nodes.size());
  for (int k = 0; k < gradients.cols(); ++k) {
    const auto [a, b] = nodes[k];
    gradients.col(k) = barycentric.col(a) * (order == 1 ? 1 : (4 * at[b]) - (a == b ? 1 : 0));
    if (a != b) gradients.col(k) += 4 * at[a] * barycentric.col(b);
  }
  return gradients;
}

/// Adds one simplex, whose corners are numbers on the lattice of nodes, and sets the places of its nodes.
void add_simplex(const SolidShape& shape, const std::vector<int>& corners, MatrixXd& places, Entries& entries) {
  const auto dim = static_cast<int>(places.cols());
  std::vector<CornerPair> nodes;
  std::vector<int> numbers;
  MatrixXd affine = MatrixXd::Ones(dim + 1, dim + 1);
  for (int a = 0; a <= dim; ++a) {
    affine.row(a).head(dim) = places.row(corners[a]);
    for (int b = shape.order == 1 ? a : 0; b <= a; ++b) {
      nodes.emplace_back(a, b);
      numbers.push_back((corners[a] + corners[b]) / 2);
      places.row(numbers.back()) = (places.row(corners[a]) + places.row(corners[b])) / 2;
    }
  }
  const MatrixXd barycentric = affine.inverse().topRows(dim);
  const double lambda = 2 * shape.poisson / (1 - (2 * shape.poisson));            // For a shear modulus of 1.
  const double low = (dim + 2 - std::sqrt(dim + 2.0)) / ((dim + 1) * (dim + 2));  // A rule of degree 2.
  const int size = dim * static_cast<int>(nodes.size());
  MatrixXd local = MatrixXd::Zero(size, size);
  for (int point = 0; point <= dim; ++point) {
    Vector at = Vector::Constant(dim + 1, low);
    at[point] = 1 - (dim * low);
    const MatrixXd g = basis_gradients(barycentric, nodes, shape.order, at);
    for (int i = 0; i < size; ++i) {
      for (int j = 0; j < size; ++j) {
        local(i, j) += (lambda * (g(i) * g(j))) + (g(j % dim, i / dim) * g(i % dim, j / dim)) +
                       (i % dim == j % dim ? g.col(i / dim).dot(g.col(j / dim)) : 0);
      }
    }
  }
  local *= std::abs(affine.determinant()) / ((dim + 1) * (dim == 2 ? 2 : 6));
  const auto unknown = [&](int i) { return (dim * numbers[i / dim]) + (i % dim); };
  for (int k = 0; k < size * size; ++k) entries.emplace_back(unknown(k % size), unknown(k / size), local(k));
}

/// The free body, with each cell cut into Kuhn's simplices.
SparseMatrix assemble_box(const SolidShape& shape, MatrixXd& places) {
  const int dim = shape.cells[2] == 0 ? 2 : 3;
  std::array<int, 4> stride{1};
  for (int a = 0; a < 3; ++a) stride[a + 1] = stride[a] * ((shape.order * shape.cells[a]) + 1);
  places.resize(stride[3], dim);
  Random random(1);
  std::vector<int> origins;
  for (int node = 0; node < stride[3]; ++node) {
    bool is_origin = true;
    bool is_inner = true;
    for (int a = 0; a < dim; ++a) {
      const int tick = node % stride[a + 1] / stride[a];
      places(node, a) = static_cast<double>(tick) / shape.order;
      is_origin = is_origin && tick % shape.order == 0 && tick < shape.order * shape.cells[a];
      is_inner = is_inner && tick > 0;
    }
    if (is_origin) origins.push_back(node);
    if (is_origin && is_inner) places.row(node) += random.vector(dim, -shape.jitter, shape.jitter).transpose();
  }
  Entries entries;
  std::vector<int> axes(dim);
  std::iota(axes.begin(), axes.end(), 0);
  do {
    for (const int origin : origins) {
      std::vector<int> corners{origin};
      for (const int a : axes) corners.push_back(corners.back() + (shape.order * stride[a]));
      add_simplex(shape, corners, places, entries);
    }
  } while (std::ranges::next_permutation(axes).found);
  SparseMatrix stiffness = from_entries(places.size(), places.size(), entries);
  stiffness.prune(1.0, 1e-12);
  return stiffness;
}

std::vector<int> all_unknowns(const Solid& solid) {
  std::vector<int> all(solid.node.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

}  // namespace

Solid make_solid(const SolidShape& shape) {
  MatrixXd places;
  Solid solid;
  solid.problem.M = assemble_box(shape, places);
  const auto dim = static_cast<int>(places.cols());
  const auto size = static_cast<int>(places.size());
  const double length = shape.cells[0];
  const double height = shape.cells[dim - 1];
  solid.problem.q = Vector::Zero(size);
  solid.problem.lower = Vector::Constant(size, -inf);
  solid.hints.coordinates.resize(size, dim);
  std::vector<int> kept;
  for (int i = 0; i < size; ++i) {
    const Vector x = places.row(i / dim);
    const int component = i % dim;
    const bool vertical = component == dim - 1;
    solid.node.push_back(i / dim);
    solid.hints.components.push_back(component);
    solid.hints.coordinates.row(i) = x;
    if (shape.is_beam) {
      if (vertical) solid.problem.q[i] = 30 * std::pow(height, 2) / std::pow(length, 4) / std::pow(shape.order, dim);
      if (vertical && x[dim - 1] == 0 && x[0] > length / 2) solid.problem.lower[i] = -0.5;
      if (x[0] > 0) kept.push_back(i);
    } else {
      if (vertical && x[dim - 1] == 0) solid.problem.lower[i] = 0.2 - (x.squaredNorm() / (length * length));
      if (x[dim - 1] < height && (vertical || x[component] > 0)) kept.push_back(i);
    }
  }
  return solid.reordered(kept);
}

Solid Solid::reordered(const std::vector<int>& kept) const {
  const SparseMatrix pick = selection(kept, problem.q.size());
  Solid result{{pick * problem.M * SparseMatrix(pick.transpose()), problem.q(kept), problem.lower(kept)},
               {.coordinates = hints.coordinates(kept, Eigen::indexing::all)},
               {}};
  for (const int i : kept) {
    result.hints.components.push_back(hints.components[i]);
    result.node.push_back(node[i]);
  }
  return result;
}

Solid Solid::fields_first() const {
  std::vector<int> order = all_unknowns(*this);
  std::ranges::stable_sort(order, {}, [&](int i) { return hints.components[i]; });
  return reordered(order);
}

Solid Solid::shuffled(Random& random) const {
  std::vector<int> order = all_unknowns(*this);
  for (int i = 1; i < std::ssize(order); ++i) std::swap(order[i], order[random.integer(0, i)]);
  return reordered(order);
}

MatrixXd Solid::rigid_body_modes() const {
  const auto dim = static_cast<int>(hints.coordinates.cols());
  MatrixXd modes = MatrixXd::Zero(problem.q.size(), dim * (dim + 1) / 2);
  for (int i = 0; i < modes.rows(); ++i) {
    const int own = hints.components[i];
    modes(i, own) = 1;
    for (int a = 0; a < dim; ++a) {
      if (a != own) modes(i, dim + a + own - 1) = (a < own ? 1 : -1) * hints.coordinates(i, a);
    }
  }
  return modes;
}

}  // namespace perpend::test
