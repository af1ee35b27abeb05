#include "problem/structure.hpp"

#include <algorithm>
#include <cmath>

#include "base/numbers.hpp"
#include "linear/entries.hpp"
#include "linear/graph.hpp"
#include "linear/mirror.hpp"
#include "problem/unit_jumps.hpp"

namespace perpend {
namespace {

constexpr int widest_narrow_band = 10;
constexpr int sampled_rows = 64;
constexpr double mixed_spread = 1e6;
/// Building a hierarchy and cycling on it costs about this many operations for each entry of the matrix: on those that
/// it is made for, and as a gamble on any other.
constexpr double multigrid_operations = 400;
constexpr double unpromising_multigrid_operations = 5e4;

/// Whether most of a sample of the rows pass test(i).
template <class Test>
bool holds_for_most_rows(Index size, Test test) {
  int passed = 0;
  for (int sample = 0; sample < sampled_rows && size > 0; ++sample) {
    passed += static_cast<int>(test(static_cast<Index>(scramble(sample) % size)));
  }
  return 2 * passed > sampled_rows;
}

/// Between coupled unknowns. Units that only creep from one to the next are what equilibration makes of convection.
double widest_jump(const Structure& structure, const Vector& units) {
  double widest = 1;
  for_each_entry(structure.map().matrix(), [&](int i, int j, double value) {
    const double ratio = units[j] / units[structure.owner(i)];
    if (value != 0) widest = std::max({widest, ratio, 1 / ratio});
  });
  return widest;
}

/// Whether the largest entries of all rows and columns are alike. Tiny entries beside them are then more likely to be
/// weak couplings than signs of other units.
bool has_like_norms(const SparseMatrix& matrix) {
  Vector norms = make_vector(matrix.rows() + matrix.cols(), 0);
  for (Index j = 0; j < matrix.cols(); ++j) {
    double largest = 0;
    for (SparseMatrix::InnerIterator entry(matrix, j); entry; ++entry) {
      largest = std::max(largest, std::abs(entry.value()));
      norms[entry.row()] = std::max(norms[entry.row()], std::abs(entry.value()));
    }
    norms[matrix.rows() + j] = largest;
  }
  return norms.size() == 0 || (norms.array() == 0 || norms.array() >= norms.maxCoeff() / mixed_spread).all();
}

template <class Fact, class Find>
const Fact& remembered(std::optional<Fact>& fact, Find find) {
  if (!fact) fact = find();
  return *fact;
}

}  // namespace

double Structure::entries_a_row() const {
  return static_cast<double>(matrix().nonZeros()) / static_cast<double>(std::max<Index>(matrix().rows(), 1));
}

const Array<int>& Structure::components() const {
  return remembered(components_, [&] {
    if (blocks_ == nullptr && map_->survey().has_symmetric_pattern) return Array<int>();
    SparseMatrix square;
    if (blocks_ != nullptr) blocks_->mix_rows(matrix().cwiseAbs(), Vector::Ones(matrix().rows()), square);
    Array<int> found = strong_components(blocks_ != nullptr ? square : matrix());
    return std::ranges::adjacent_find(found, std::not_equal_to()) == found.end() ? Array<int>() : found;
  });
}

const Equilibration& Structure::component_units() const {
  const Array<int>& component = components();
  if (component.empty()) return units();
  return remembered(component_units_, [&] {
    SparseMatrix inside = matrix();
    inside.prune([&](Index i, Index j, double /*value*/) { return component[owner(i)] == component[j]; });
    return equilibrate(inside);
  });
}

const Equilibration& Structure::units() const {
  return remembered(units_, [&] { return equilibrate(matrix()); });
}

bool Structure::has_mixed_units() const {
  if (has_like_norms(matrix())) return false;
  return widest_jump(*this, rough_units(matrix())) > mixed_spread;
}

bool Structure::has_narrow_band() const { return bandwidth() <= widest_narrow_band; }

bool Structure::is_diffusive() const {
  return remembered(diffusive_, [&] {
    // A row is read at the places where its column has entries, which is all of it if the pattern is symmetric.
    return holds_for_most_rows(matrix().rows(), [&](Index i) {
      double sum = 0;
      for (SparseMatrix::InnerIterator entry(matrix(), i); entry; ++entry) sum += matrix().coeff(i, entry.row());
      return std::abs(sum) * map_->row_weights()[i] < 0.15;
    });
  });
}

Structure::Diagonal Structure::diagonal() const {
  return remembered(diagonal_, [&] {
    Diagonal counts;
    if (map_->least_diagonal() > 0) return counts;
    for (Index j = 0; j < matrix().cols(); ++j) {
      const double entry = diagonal_entry(matrix(), j);
      if (entry > 0 || box_->lower[j] == box_->upper[j]) continue;
      ++(entry == 0 ? counts.zeros : counts.negatives);
    }
    return counts;
  });
}

bool Structure::is_constrained_program() const {
  return remembered(constrained_program_, [&] {
    if (multipliers() == 0) return false;
    const auto is_equation = [&](int i) { return std::isinf(box_->lower[i]) && std::isinf(box_->upper[i]); };
    const Vector diagonal = matrix().diagonal();
    // A few zeros on the diagonal may be chance, so then the symmetry must be exact.
    const bool are_many = Index{10} * multipliers() >= matrix().rows();
    // A constraint's gradient stands in its multiplier's column too, and negated unless one of the rows is an equation.
    const bool mirrored = all_mirrored_pairs(matrix(), [&](int i, int j, double value, double mirror) {
      if (value == 0 || mirror == 0) return value == mirror;
      if (!are_many && std::abs(std::abs(value) - std::abs(mirror)) > 1e-9 * std::abs(value)) return false;
      return (diagonal[i] != 0 && diagonal[j] != 0) || (mirror > 0) != (value > 0) || is_equation(i) || is_equation(j);
    });
    return mirrored && (are_many || diagonal.minCoeff() >= 0);
  });
}

bool Structure::suits_hierarchy() const {
  if (!map_->is_tridiagonal() && diagonal().zeros > 0) return false;
  const double width = bandwidth() + 1.0;
  if (!is_diffusive() && has_narrow_band()) return false;
  // On one level a free boundary crosses about a layer of unknowns in a step, and each step eliminates in the band.
  const double steps = is_diffusive() ? static_cast<double>(matrix().rows()) / width : 1;
  const auto is_dominant = [&](Index i) { return matrix().coeff(i, i) * map_->row_weights()[i] > 0.4; };
  const bool promising = is_diffusive() || holds_for_most_rows(matrix().rows(), is_dominant);
  const double operations = promising ? multigrid_operations : unpromising_multigrid_operations;
  const bool pays = steps * width * width > operations * entries_a_row();
  return pays && diagonal().zeros + diagonal().negatives == 0;
}

const NodeLayout& Structure::nodes(const SparseMatrix& transposed, const Team& team) const {
  return remembered(nodes_, [&] { return find_node_layout(transposed, team); });
}

std::string Structure::describe() const {
  const bool dense = 2 * entries_a_row() > static_cast<double>(matrix().rows());
  std::string text = dense ? "dense" : short_text(entries_a_row()) + " entries a row";
  const auto add = [&text](bool holds, const std::string& fact) { text += holds ? ", " + fact : ""; };
  add(!dense, map_->is_tridiagonal() ? "tridiagonal" : "bandwidth " + std::to_string(bandwidth()));
  if (!map_->is_tridiagonal()) add(true, symmetry() == Symmetry::none ? "nonsymmetric" : "symmetric");
  add(diffusive_.value_or(false), "diffusive");
  if (nodes_) add(nodes_->fields > 1, std::to_string(nodes_->fields) + " unknowns a node");
  if (diagonal_) add(diagonal_->zeros > 0, "multipliers: " + std::to_string(diagonal_->zeros));
  if (diagonal_) add(diagonal_->negatives > 0, "negative diagonal entries: " + std::to_string(diagonal_->negatives));
  add(constrained_program_.value_or(false), "a constrained program");
  if (const double jump = units_ && !has_like_norms(matrix()) ? widest_jump(*this, units_->units) : 1;
      jump > mixed_spread) {
    add(true, "units that differ by " + short_text(jump));
  }
  return text;
}

}  // namespace perpend
