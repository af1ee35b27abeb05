#include "problem/friction/body.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <utility>

#include "base/numbers.hpp"
#include "linear/entries.hpp"
#include "linear/graph.hpp"
#include "linear/transpose.hpp"
#include "problem/validation.hpp"

namespace perpend {
namespace {

constexpr double rough_reduction = 1e-2;
constexpr int most_velocity_refinements = 8;
/// If the rounding of Mv is more than this share of the load, M is singular to working precision.
constexpr double most_rounding_a_load = 1e-3;
/// Beyond this share, it would show in the verdict.
constexpr double harmless_rounding_a_load = 1e-12;

AffineMap inertia_map(const SparseMatrix& M, Storage storage) {
  require_square("M", M);
  const Vector zero = Vector::Zero(M.rows());
  AffineMap map("M", M, zero, storage);
  map.set_q(zero);
  return map;
}

AffineMap load_map(const GlobalFriction& given, Storage storage) {
  if (given.H.rows() != given.M.rows()) {
    throw std::invalid_argument("H has " + std::to_string(given.H.rows()) + " rows, but M has " +
                                std::to_string(given.M.rows()));
  }
  require_finite_vector("f", given.f, given.M.rows());
  return {"H", given.H, given.f, storage};
}

AffineMap motion_map(const SparseMatrix& H) {
  SparseMatrix transposed;
  transpose_matrix(H, transposed);
  return {"H'", transposed, Vector::Zero(H.cols()), Storage::copy};
}

}  // namespace

void refuse_singular_body() {
  throw std::invalid_argument(
      "M is singular to working precision, so the forces do not determine v; give every body a mass or a support");
}

Body::Body(const GlobalFriction& given, Storage storage)
    : inertia_(inertia_map(given.M, storage)), load_(load_map(given, storage)), motion_(motion_map(directions())) {
  set_offset(given.offset);
  analyse();
}

void Body::analyse() {
  mobility_ = inertia_.unit_row_weights();  // Stands in where the diagonal is zero.
  Partition partition(size());
  for_each_entry(matrix(), [&](int i, int j, double value) {
    if (i == j && std::isnormal(value)) mobility_[i] = 1 / std::abs(value);
    if (i != j && value != 0) partition.join(partition.find(i), partition.find(j));
  });
  parts_.resize(size());
  for (int i = 0; i < size(); ++i) parts_[i] = partition.find(i);
}

void Body::set_matrix(const SparseMatrix& M) {
  inertia_.set_matrix(M, Storage::copy);
  analyse();
  set_inverse(nullptr);
}

void Body::set_f(const Vector& f) {
  require_finite_vector("f", f, size());
  load_.set_q(f);
  free_.accuracy = last_.accuracy = std::nullopt;
}

void Body::set_offset(const Vector& offset) {
  if (offset.size() != 0) require_finite_vector("offset", offset, directions().cols());
  motion_.set_q(offset.size() != 0 ? offset : Vector::Zero(directions().cols()));
}

void Body::set_inverse(std::shared_ptr<Inverse> inverse) {
  inverse_ = std::move(inverse);
  free_.accuracy = last_.accuracy = std::nullopt;
}

/// Each part's norm stands at its least unknown. Rows are weighted so that their units do not matter.
Vector Body::part_norms(const Vector& forces) const {
  Vector norms = Vector::Zero(size());
  for (Index i = 0; i < size(); ++i) norms[parts_[i]] += std::abs(forces[i]) * std::sqrt(mobility_[i]);
  return norms;
}

/// Iterative refinement, until every part's residual is within the rounding of its own terms.
bool Body::refine(Solution& solution, Accuracy accuracy) const {
  Vector& v = solution.v;
  Vector load;
  Vector residual;
  load_.apply_accurately(solution.r, load);
  const Vector loads = part_norms(load);
  if (!is_iterative() || v.size() != size() || !v.allFinite()) v.setZero(size());
  for (int round = 0; round <= most_velocity_refinements; ++round) {
    inertia_.apply(v, residual);
    residual = load - residual;
    const Vector misses = part_norms(residual);
    const Vector limits = rounding_share * (part_norms(inertia_.term_sizes(v)) + loads);
    if (!misses.allFinite() || !limits.allFinite()) return false;
    double reduction = 1;
    for (Index i = 0; i < size(); ++i) {
      const int part = parts_[i];
      if (round == 0 && misses[part] > loads[part]) {  // The start is worse than none.
        v[i] = 0;
        residual[i] = load[i];
        reduction = rounding_share;
      } else if (misses[part] <= limits[part]) {
        residual[i] = 0;
      } else {
        reduction = std::min(reduction, std::max(0.3 * limits[part] / misses[part], rounding_share));
      }
    }
    if (reduction == 1) {
      const auto rounding_exceeds = [&](double share) { return (limits.array() > share * loads.array()).any(); };
      if (!is_iterative() && rounding_exceeds(harmless_rounding_a_load)) sharpen(load, v);
      return !rounding_exceeds(most_rounding_a_load) && v.allFinite();
    }
    inverse_->solve(residual, accuracy == Accuracy::rough ? std::max(reduction, rough_reduction) : reduction);
    v += residual;
    if (accuracy == Accuracy::rough) return v.allFinite();
  }
  return false;
}

/// With residuals in twice the precision, refinement removes the error that the condition of M leaves in v.
void Body::sharpen(const Vector& load, Vector& v) const {
  Vector correction;
  for (int round = 0; round < most_velocity_refinements; ++round) {
    inertia_.apply_accurately(v, correction);
    correction = load - correction;
    inverse_->solve(correction, 0);
    v += correction;
    // The next correction would be smaller by as much again.
    const Vector changes = part_norms(correction.cwiseQuotient(mobility_));
    if ((changes.array() <= 1e-8 * part_norms(v.cwiseQuotient(mobility_)).array()).all()) return;
  }
}

const Vector* Body::velocities(const Vector& r, Accuracy accuracy) const {
  if (!is_iterative()) accuracy = Accuracy::to_rounding;
  Solution& solution = r.isZero(0) ? free_ : last_;
  if (solution.accuracy >= accuracy && solution.r == r) return &solution.v;
  solution.accuracy.reset();
  solution.r = r;
  if (!refine(solution, accuracy)) return nullptr;
  solution.accuracy = accuracy;
  return &solution.v;
}

void Body::suggest(const Vector& r, const Vector& v) const {
  last_.r = r;
  last_.v = v;
  last_.accuracy = Accuracy::rough;
}

}  // namespace perpend
