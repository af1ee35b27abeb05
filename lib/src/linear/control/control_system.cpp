#include "linear/control/control_system.hpp"

#include <algorithm>
#include <cmath>

#include "base/geometric_mean.hpp"
#include "base/stagnation.hpp"
#include "linear/direct/quasi_definite.hpp"
#include "linear/structure.hpp"

namespace perpend {
namespace {

constexpr int control_window = 40;
constexpr int steps_to_halve = 30;
/// The preconditioner holds an unknown by a penalty that outweighs its row by this factor.
constexpr double holding_penalty = 1e8;
/// Factors without pivoting are accurate to about epsilon A^2 / QG, so Q and G are kept above this share of A.
constexpr double least_pivot_share = 1e-5;
constexpr int expected_factorizations = 10;
/// Dense kernels do this many operations in the time of one on a sparse row.
constexpr double dense_speed = 15;

/// Replaces the zeros by a multiple of `pattern`, which adds about as much as the other entries do.
void fill_zeros(Eigen::Ref<Vector> masses, const Vector& pattern) {
  // Assembly leaves rounding noise where zeros belong, and a mass may be the square of that.
  const double noise = 1e8 * epsilon * epsilon * masses.cwiseQuotient(pattern).maxCoeff();
  masses = (masses.array() > noise * pattern.array()).select(masses, 0);
  GeometricMean ratio;
  for (Index i = 0; i < masses.size(); ++i) ratio.add(masses[i] / pattern[i]);
  const double share = (masses.array() > 0).cast<double>().mean();
  masses = (masses.array() > 0).select(masses, ratio.value() * share * pattern);
}

/// Whether L is worth setting up again.
bool differ(const Vector& shift, const Vector& old, const Vector& diagonal) {
  if (old.size() == 0) return true;
  const Vector change = (shift - old).cwiseAbs().cwiseQuotient(diagonal + shift.cwiseMin(old));
  return change.maxCoeff() > 0.5 || change.sum() > 0.3 * shift.cwiseQuotient(diagonal + shift).sum();
}

}  // namespace

ControlSystem::ControlSystem(const ControlKktMatrix& matrix)
    : matrix_(matrix),
      start_(matrix.whole.outerIndexPtr()),
      krylov_(make_conjugate_residual(static_cast<int>(matrix.whole.rows()), control_window, Team())),
      product_(make_vector(matrix.whole.rows())),
      state_work_(make_vector(matrix.states)) {
  const int* row = matrix.whole.innerIndexPtr();
  const auto find = [&](int i, int j) {
    return static_cast<int>(std::lower_bound(row + start_[j], row + start_[j + 1], i) - row);
  };
  for (int j = 0; j < matrix.whole.cols(); ++j) {
    first_control_.push_back(find(matrix.states, j));
    first_adjoint_.push_back(find(matrix.first_adjoint(), j));
    if (j >= matrix.states && j < matrix.first_adjoint()) control_diagonal_.push_back(find(j, j));
  }
  const SparseMatrix A = matrix.whole.bottomLeftCorner(matrix.states, matrix.states);
  state_diagonal_ = A.diagonal();
  state_solver_ = std::make_unique<StagedSolver>(A, matrix.stages);
  lump();
  step_cost_ = (4 * static_cast<double>(matrix.whole.nonZeros())) + (24 * static_cast<double>(A.nonZeros()));
  factoring_cost_ = dissection_operations(2.0 * bandwidths_of(A).lower) / (dense_speed * step_cost_);
}

double ControlSystem::dot(int begin, int end, const double* x) const {
  const int* row = matrix_.whole.innerIndexPtr();
  const double* value = matrix_.whole.valuePtr();
  double even = 0;
  double odd = 0;
  int k = begin;
  for (; k + 1 < end; k += 2) {
    even += value[k] * x[row[k]];
    odd += value[k + 1] * x[row[k + 1]];
  }
  return even + odd + (k < end ? value[k] * x[row[k]] : 0);
}

// Each diagonal is scaled so that it has its matrix's sum, which holds for elements of any order (Hinton, Rock and
// Zienkiewicz). A matrix whose entries nearly cancel is no mass matrix, but a derivative's.
void ControlSystem::lump() {
  const int states = matrix_.states;
  const int controls = matrix_.controls;
  const Vector ones = Vector::Ones(matrix_.whole.rows());
  lumped_ = matrix_.whole.diagonal().head(matrix_.first_adjoint());
  double state_sum = 0;
  double control_sum = 0;
  for (int j = 0; j < states; ++j) state_sum += dot(start_[j], first_control_[j], ones.data());
  for (int j = states; j < states + controls; ++j)
    control_sum += dot(first_control_[j], first_adjoint_[j], ones.data());
  const double state_factor = state_sum / lumped_.head(states).sum();
  const double control_factor = control_sum / lumped_.tail(controls).sum();
  has_mass_matrices_ = state_factor > 0.5 && control_factor > 0.5;
  if (state_factor > 0.5) lumped_.head(states) *= state_factor;
  if (control_factor > 0.5) {
    lumped_.tail(controls) *= control_factor;
  } else {
    control_solver_ = std::make_unique<StagedSolver>(matrix_.whole.block(states, states, controls, controls),
                                                     Array<int>{0, controls});
  }
  double reach_sum = 0;
  for (int j = states; j < states + controls; ++j) {
    reach_sum += std::pow(dot(first_adjoint_[j], start_[j + 1], ones.data()), 2) / lumped_[j];
  }
  const Vector reach = lumped_reach(lumped_.tail(controls));
  reach_factor_ = std::max(1.0, reach_sum / reach.sum());
  masses_.resize(ones.size());
  masses_ << lumped_, reach_factor_ * reach;
  fill_zeros(masses_.head(states), state_diagonal_);
  fill_zeros(masses_.tail(states), state_diagonal_);
}

Vector ControlSystem::lumped_reach(const Vector& control_masses) const {
  const int* row = matrix_.whole.innerIndexPtr();
  const double* value = matrix_.whole.valuePtr();
  Vector reach(matrix_.states);
  for (int i = 0, j = matrix_.first_adjoint(); i < matrix_.states; ++i, ++j) {
    double sum = 0;
    for (int k = first_control_[j]; k < first_adjoint_[j]; ++k) {
      sum += value[k] * value[k] / control_masses[row[k] - matrix_.states];
    }
    reach[i] = reach_factor_ * sum;
  }
  return reach;
}

bool ControlSystem::set_diagonal(const Vector& added, LinearContext& context) {
  const int states = matrix_.states;
  const int controls = matrix_.controls;
  reach_ = lumped_reach(lumped_.tail(controls) + added.segment(states, controls));
  added_ = added;
  held_.clear();
  for (int j = 0; j < matrix_.first_adjoint(); ++j) {
    if (added[j] < infinity) continue;
    held_.push_back(j);
    added_[j] = 0;
  }
  weights_ = (masses_ + added_).cwiseSqrt();
  for (const int j : held_) {
    if (j >= states) added_[j] = holding_penalty * lumped_[j];
    if (j < states && reach_[j] > 0) added_[j] = holding_penalty * std::pow(state_diagonal_[j], 2) / reach_[j];
  }
  inverse_pivots_.resize(controls);
  for (int j = 0; j < controls; ++j) {
    inverse_pivots_[j] = 1 / (matrix_.whole.valuePtr()[control_diagonal_[j]] + added[states + j]);
  }
  if (control_solver_ && !control_solver_->set_shift(added_.segment(states, controls), context)) return false;
  if (pair_factors_) return factor_pair(context);
  const Vector state_masses = lumped_.head(states) + added_.head(states);
  const Vector shift = (has_mass_matrices_ ? 1 : 0) * reach_.cwiseProduct(state_masses).cwiseSqrt();
  if (differ(shift, shift_, state_diagonal_)) {
    shift_ = {};  // In case the set-up fails.
    if (!state_solver_->set_shift(shift, context)) return false;
    shift_ = shift;
  }
  substitute_ = (state_masses.array() > 0).select(shift_.cwiseQuotient(state_masses), 0);
  return true;
}

bool ControlSystem::factor_pair(LinearContext& context) {
  const Index states = matrix_.states;
  pair_.resize(2 * states, 2 * states);
  pair_.reserve(start_[states] + (2 * states));
  Vector state_pivots(states);
  for (int j = 0; j < states; ++j) {
    const double least = least_pivot_share * state_diagonal_[j] * std::sqrt(masses_[j] / masses_.tail(states)[j]);
    const bool is_held = std::ranges::binary_search(held_, j);
    state_pivots[j] = std::max(matrix_.whole.coeff(j, j), least);
    pair_.startVec(j);
    pair_.insertBack(j, j) = is_held ? 1e30 * state_pivots[j] : state_pivots[j] + added_[j];
    for (SparseMatrix::InnerIterator entry(matrix_.whole, j); entry; ++entry) {
      if (entry.row() > j && entry.row() < states) pair_.insertBack(entry.row(), j) = entry.value();
      if (entry.row() >= matrix_.first_adjoint()) pair_.insertBack(entry.row() - matrix_.controls, j) = entry.value();
    }
  }
  for (int i = 0; i < states; ++i) {
    pair_.startVec(states + i);
    pair_.insertBack(states + i, states + i) =
        -std::max(reach_[i], std::pow(least_pivot_share * state_diagonal_[i], 2) / state_pivots[i]);
  }
  pair_.finalize();
  if (!pair_factors_) pair_factors_ = make_supernodal_ldl(find_supernodes(pair_, expected_factorizations));
  return factor_and_count(*pair_factors_, pair_, context) == Factoring::ok;
}

void ControlSystem::solve_controls(double* x) {
  const int states = matrix_.states;
  if (control_solver_) {
    Eigen::Map<Vector> part(x + states, matrix_.controls);
    Vector solved = (inverse_pivots_.array() > 0).select(part, 0);
    control_solver_->solve(solved);
    part = (inverse_pivots_.array() > 0).select(solved, 0);
    return;
  }
  // Symmetric Gauss-Seidel.
  for (int k = 0, j = states; k < matrix_.controls; ++k, ++j) {
    x[j] = inverse_pivots_[k] * (x[j] - dot(first_control_[j], control_diagonal_[k], x));
  }
  for (int k = matrix_.controls - 1, j = states + k; k >= 0; --k, --j) {
    x[j] -= inverse_pivots_[k] * dot(control_diagonal_[k] + 1, first_adjoint_[j], x);
  }
}

void ControlSystem::solve_by_substitution(double* x) {
  Eigen::Map<Vector> y(x, matrix_.states);
  Eigen::Map<Vector> p(x + matrix_.first_adjoint(), matrix_.states);
  state_work_ = p + substitute_.cwiseProduct(y);
  state_solver_->solve(state_work_);
  pair_work_.resize(y.size());
  for (int i = 0; i < y.size(); ++i) {
    pair_work_[i] = y[i] - dot(start_[i], first_control_[i], state_work_.data()) - (added_[i] * state_work_[i]);
  }
  state_solver_->solve_transposed(pair_work_);
  y = state_work_ + substitute_.cwiseProduct(pair_work_);
  p = pair_work_;
}

void ControlSystem::solve_by_factors(double* x) {
  Eigen::Map<Vector> y(x, matrix_.states);
  Eigen::Map<Vector> p(x + matrix_.first_adjoint(), matrix_.states);
  pair_work_.resize(pair_.rows());
  pair_work_ << y, p;
  pair_factors_->solve(pair_work_);
  y = pair_work_.head(y.size());
  p = pair_work_.tail(p.size());
}

void ControlSystem::approximate_inverse(const Vector& rhs, double* x) {
  const int adjoints = matrix_.first_adjoint();
  std::ranges::copy(rhs, x);
  solve_controls(x);
  for (int j = adjoints; j < rhs.size(); ++j) x[j] -= dot(first_control_[j], first_adjoint_[j], x);
  pair_factors_ ? solve_by_factors(x) : solve_by_substitution(x);
  for (int j = matrix_.states; j < adjoints; ++j) x[j] = rhs[j] - dot(first_adjoint_[j], start_[j + 1], x);
  solve_controls(x);
  for (const int j : held_) x[j] = 0;
}

void ControlSystem::precondition(ConstValues residual, Values correction, Values image) {
  std::ranges::copy(residual, correction.begin());
  for (int j = 0; j < product_.size(); ++j) {
    product_[j] = dot(start_[j], start_[j + 1], residual.data()) + (added_[j] * residual[j]);
  }
  for (const int j : held_) product_[j] = 0;
  approximate_inverse(product_, image.data());
}

double ControlSystem::iterate(Vector& rhs, double accuracy, double most_steps, LinearContext& context) {
  Vector error = make_vector(rhs.size());
  approximate_inverse(rhs, error.data());
  rhs.setZero();
  const double unit = error.cwiseProduct(weights_).cwiseAbs().maxCoeff();  // Keeps squares in range.
  if (unit == 0 || !std::isfinite(unit)) return unit == 0 ? 0 : infinity;
  error /= unit;
  const double first = weighted_norm(Team(), weights(), values_of(error));
  double relative = 1;
  krylov_->restart();
  for (Stagnation progress(steps_to_halve); relative > accuracy && !progress.is_stagnant() && context.has_time();) {
    const double norm = krylov_->iterate(*this, values_of(rhs), values_of(error));
    if (std::isnan(norm) || --most_steps < 0) break;
    context.operations += step_cost_;
    // Large eigenvalues inflate the first estimate, so the error must also be small beside the solution.
    relative = norm / std::min(first, weighted_norm(Team(), weights(), values_of(rhs)));
    progress.record(norm);
  }
  rhs *= unit;
  return relative;
}

bool ControlSystem::solve(Vector& rhs, double accuracy, LinearContext& context) {
  context.solve_cost = std::max(context.solve_cost, 30 * step_cost_);
  for (const int j : held_) rhs[j] = 0;
  if (!pair_factors_ && context.choice == LinearSolver::automatic) {
    // With the factors, a step gains about a digit and a half.
    const double most_steps = (factoring_cost_ + 4) * std::max(1.0, -std::log10(accuracy) / 1.5);
    Vector solution = rhs;
    if (iterate(solution, accuracy, most_steps, context) <= accuracy) {
      rhs.swap(solution);
      return true;
    }
    if (!context.has_time() || !factor_pair(context)) return false;
    state_solver_.reset();
  }
  return iterate(rhs, accuracy, infinity, context) <= std::max(accuracy, 0.1);
}

}  // namespace perpend
