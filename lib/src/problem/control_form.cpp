#include "problem/control_form.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "linear/entries.hpp"
#include "linear/graph.hpp"
#include "linear/matching.hpp"
#include "linear/ordering.hpp"
#include "linear/symmetrizer.hpp"
#include "linear/transpose.hpp"

namespace perpend {
namespace {

/// Factors fill in little unless the graph's separators are this many times as large as a row.
constexpr double least_width_in_rows = 10;

enum class Role : std::uint8_t { fixed, undecided, primal, adjoint };

/// The given rows and columns, in those orders and without zeros, of the matrix whose transpose this is.
SparseMatrix part_of_transposed(const SparseMatrix& transposed, const Array<int>& rows, const Array<int>& columns) {
  const Array<int> place = positions_in(columns, transposed.rows());
  const auto for_each_kept = [&](auto visit) {
    for (int i = 0; i < std::ssize(rows); ++i) {
      for (SparseMatrix::InnerIterator entry(transposed, rows[i]); entry; ++entry) {
        if (place[entry.row()] >= 0 && entry.value() != 0) visit(i, place[entry.row()], entry.value());
      }
    }
  };
  Array<int> next(columns.size() + 1, 0);
  for_each_kept([&](int /*i*/, int j, double /*value*/) { ++next[j + 1]; });
  std::partial_sum(next.begin(), next.end(), next.begin());
  SparseMatrix part;
  reshape_matrix(part, std::ssize(rows), std::ssize(columns), next.back());
  std::ranges::copy(next, part.outerIndexPtr());
  for_each_kept([&](int i, int j, double value) {
    part.innerIndexPtr()[next[j]] = i;
    part.valuePtr()[next[j]++] = value;
  });
  return part;
}

/// Whether most columns nearly sum to zero over three entries or more, as those of a differential operator do.
bool is_differential(const SparseMatrix& matrix) {
  Index count = 0;
  for (Index j = 0; j < matrix.cols(); ++j) {
    const auto column = matrix.coeffs().segment(matrix.outerIndexPtr()[j], matrix.col(j).nonZeros());
    count += static_cast<Index>(column.size() >= 3 && std::abs(column.sum()) < 0.15 * column.abs().sum());
  }
  return 2 * count > matrix.cols();
}

/// States, each with its equation.
struct StateEquation {
  Array<int> states, equations;
  SparseMatrix transposed_operator;

  [[nodiscard]] bool exists() const { return !states.empty(); }
};

class ControlRecognition {
 public:
  explicit ControlRecognition(const LinearProblem& problem)
      : M_(problem.matrix()), box_(problem.box()), diagonal_(M_.diagonal()) {}

  std::unique_ptr<ControlForm> run() {
    if (!assign_roles()) return nullptr;
    const Array<int> order = breadth_first_order(M_);
    const double width = bandwidths_of(M_, positions_in(order, M_.rows())).lower;
    if (width * static_cast<double>(M_.rows()) < least_width_in_rows * static_cast<double>(M_.nonZeros()))
      return nullptr;
    for (const int j : order) {
      if (roles_[j] == Role::primal) primal_.push_back(j);
      if (roles_[j] == Role::adjoint) adjoints_.push_back(j);
    }
    if (adjoints_.empty() || adjoints_.size() >= primal_.size()) return nullptr;
    transpose_matrix(M_, transposed_);
    if (!find_row_factors()) return nullptr;
    const StateEquation chosen = choose_states();
    return chosen.exists() && pair_and_stage(chosen) ? assemble() : nullptr;
  }

 private:
  [[nodiscard]] bool is_bounded(int j) const { return has_bound(box_.lower[j], box_.upper[j]); }

  /// States that the objective does not observe have a zero diagonal too. They border on adjoints alone.
  bool assign_roles() {
    Array<int> queue;
    for (int j = 0; j < M_.cols(); ++j) {
      roles_.push_back(box_.lower[j] == box_.upper[j] ? Role::fixed
                       : diagonal_[j] > 0             ? Role::primal
                                                      : Role::undecided);
      if (roles_[j] == Role::primal) queue.push_back(j);
    }
    for (std::size_t next = 0; next < queue.size(); ++next) {
      const int j = queue[next];
      const bool is_adjoint = roles_[j] == Role::adjoint;
      if (is_adjoint && is_bounded(j)) return false;
      for (SparseMatrix::InnerIterator entry(M_, j); entry; ++entry) {
        Role& role = roles_[entry.row()];
        if (entry.value() == 0) continue;
        if (is_adjoint && role == Role::adjoint) return false;
        if (role != Role::undecided) continue;
        role = is_adjoint ? Role::primal : Role::adjoint;
        queue.push_back(entry.index());
      }
    }
    return true;
  }

  /// Those that make the matrix symmetric, and leave definite rows and inequalities their signs.
  bool find_row_factors() {
    Flags left_out(roles_.size());
    flag_where(left_out, [&](Index j) { return roles_[j] < Role::primal; });
    Symmetrizer found = symmetrize(M_, transposed_, {.left_out = left_out});
    if (!found.exact) return false;
    Flags is_primal_block(2 * roles_.size(), 0);
    const auto keeps_sign = [&](int j) { return diagonal_[j] > 0 || is_bounded(j); };
    for (const int j : primal_) is_primal_block[found.blocks[j]] |= static_cast<std::uint8_t>(keeps_sign(j));
    row_factors_.swap(found.factors);
    for (int j = 0; j < M_.rows(); ++j) {
      if (left_out[j] == 0 && is_primal_block[found.blocks[j]] == 0) row_factors_[j] *= -1;
    }
    return std::ranges::none_of(primal_,
                                [&](int j) { return keeps_sign(j) && is_primal_block[found.blocks[j] ^ 1] != 0; });
  }

  /// The unknowns that weigh most in the equations, in the units that the objective gives them.
  [[nodiscard]] Array<int> dominant_unknowns() const {
    Vector weights = Vector::Zero(M_.cols());
    const auto size = [&](Index j, double value) {
      return std::abs(value) / std::sqrt(std::abs(row_factors_[j] * diagonal_[j]));
    };
    for (const int i : adjoints_) {
      double largest = 0;
      for (SparseMatrix::InnerIterator entry(transposed_, i); entry; ++entry) {
        if (roles_[entry.row()] == Role::primal) largest = std::max(largest, size(entry.row(), entry.value()));
      }
      for (SparseMatrix::InnerIterator entry(transposed_, i); entry; ++entry) {
        const Index j = entry.row();
        if (roles_[j] != Role::primal || entry.value() == 0) continue;
        // Beside an unobserved state nothing can be weighed, but a state's entries cancel and a control's do not.
        weights[j] = diagonal_[j] == 0 ? 2 : std::max(weights[j], size(j, entry.value()) / largest);
      }
    }
    for (const int j : primal_) weights[j] += cancellation(j);
    Array<int> ranked = primal_;
    const auto last = ranked.begin() + std::ssize(adjoints_);
    std::ranges::nth_element(ranked, last, std::greater(), [&](int j) { return weights[j]; });
    Flags is_state(roles_.size(), 0);
    std::for_each(ranked.begin(), last, [&](int j) { is_state[j] = 1; });
    ranked = primal_;
    std::erase_if(ranked, [&](int j) { return is_state[j] == 0; });
    return ranked;
  }

  /// Of the adjoints' entries in an unknown's row: 0 if all have one sign, and 1 if they sum to zero.
  [[nodiscard]] double cancellation(int j) const {
    double sum = 0;
    double terms = 0;
    for (SparseMatrix::InnerIterator entry(transposed_, j); entry; ++entry) {
      if (roles_[entry.row()] != Role::adjoint) continue;
      sum += entry.value();
      terms += std::abs(entry.value());
    }
    return terms > 0 ? 1 - (std::abs(sum) / terms) : 0;
  }

  /// It exists if each of these can be given an equation.
  [[nodiscard]] StateEquation match_states(const Array<int>& states) const {
    if (states.size() != adjoints_.size()) return {};
    SparseMatrix block = part_of_transposed(transposed_, adjoints_, states);
    Array<int> equations = heaviest_matching(block);
    if (equations.empty()) return {};
    for (int& i : equations) i = adjoints_[i];
    return {states, equations, part_of_transposed(M_, states, equations)};
  }

  /// Where the controls act everywhere, they too have a square block. The states are then those under derivatives.
  [[nodiscard]] StateEquation choose_states() const {
    Array<int> unbounded = primal_;
    std::erase_if(unbounded, [&](int j) { return is_bounded(j); });
    StateEquation chosen = match_states(unbounded);
    if (!is_differential(chosen.transposed_operator)) {
      StateEquation dominant = match_states(dominant_unknowns());
      if (is_differential(dominant.transposed_operator)) chosen = std::move(dominant);
    }
    return chosen;
  }

  /// Orders the states, with their equations, so that A is block lower triangular.
  bool pair_and_stage(const StateEquation& chosen) {
    const Array<int> stage = strong_components(chosen.transposed_operator);
    Array<int> order(chosen.states.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](int k) { return stage[k]; });
    for (int k = 0; k < std::ssize(order); ++k) {
      if (k == 0 || stage[order[k]] != stage[order[k - 1]]) stages_.push_back(k);
    }
    stages_.push_back(static_cast<int>(order.size()));
    for (const int k : order) unknowns_.push_back(chosen.states[k]);
    const Array<int> place = positions_in(chosen.states, M_.rows());
    for (const int j : primal_) {
      if (place[j] >= 0) continue;
      if (diagonal_[j] == 0) return false;  // A control must have a cost.
      unknowns_.push_back(j);
    }
    for (const int k : order) unknowns_.push_back(chosen.equations[k]);
    return true;
  }

  std::unique_ptr<ControlForm> assemble() {
    auto form = std::make_unique<ControlForm>();
    ControlKktMatrix& matrix = form->matrix;
    matrix.states = static_cast<int>(adjoints_.size());
    matrix.controls = static_cast<int>(primal_.size() - adjoints_.size());
    matrix.stages = stages_;
    form->unknowns = unknowns_;
    form->signs.setOnes(std::ssize(unknowns_));
    form->row_factors = row_factors_(unknowns_);
    transposed_ = {};
    // Its columns are the problem's rows, which products read in turn.
    part_of_transposed(M_, unknowns_, unknowns_).swap(matrix.whole);
    for (int i = 0, k = matrix.first_adjoint(); i < matrix.states; ++i, ++k) {
      if (form->row_factors[k] * matrix.whole.coeff(i, k) < 0) form->signs[k] = -1;
    }
    form->row_factors.array() *= form->signs.array();
    scale_entries(matrix.whole, form->signs, form->row_factors);
    return form;
  }

  const SparseMatrix& M_;
  const Box& box_;
  Vector diagonal_;
  SparseMatrix transposed_;
  Array<Role> roles_;
  Array<int> primal_, adjoints_;  ///< In breadth-first order.
  Vector row_factors_;
  Array<int> unknowns_, stages_;
};

}  // namespace

std::unique_ptr<ControlForm> find_control_form(const LinearProblem& problem) {
  return ControlRecognition(problem).run();
}

}  // namespace perpend
