#include "problem/hessian.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "base/numbers.hpp"
#include "linear/backend.hpp"
#include "linear/entries.hpp"
#include "linear/structure.hpp"
#include "linear/transpose.hpp"
#include "problem/validation.hpp"

namespace perpend {
namespace {

/// Of sqrt(P_ii P_jj), which bounds the terms that assembly adds up in P_ij.
constexpr double allowed_asymmetry = 1e-10;
/// The relative change of the entries that the verdict allows too.
constexpr double allowed_indefiniteness = 1e-9;
/// A factorization for the proof alone may take a few milliseconds.
constexpr double most_proof_operations = 5e7;
constexpr double ordering_operations = 2000;  // For each unknown.

std::string hessian_entry(const SparseMatrix& P, int i, int j) {
  return "P(" + std::to_string(i) + ", " + std::to_string(j) + ") = " + exact_text(P.coeff(i, j));
}

[[noreturn]] void refuse_indefinite(const std::string& evidence) {
  throw std::invalid_argument("P is not positive semidefinite, so the Qp is not convex: " + evidence);
}

/// Gershgorin's theorem.
bool has_dominant_diagonal(const Vector& diagonal, const Vector& row_norms) {
  return (row_norms.array() <= (2 + allowed_indefiniteness) * diagonal.array()).all();
}

/// The principal minors of orders 1 and 2, once `noise` is added to the diagonal.
void require_small_minors(const SparseMatrix& P, const Vector& diagonal, double noise) {
  Index least = 0;
  if (diagonal.minCoeff(&least) < -noise) {
    refuse_indefinite(hessian_entry(P, static_cast<int>(least), static_cast<int>(least)));
  }
  const Vector root = ((1 + allowed_indefiniteness) * (diagonal.array() + noise)).sqrt();
  for_each_entry(P, [&](int i, int j, double value) {
    if (i == j || std::abs(value) <= root[i] * root[j]) return;
    refuse_indefinite(hessian_entry(P, i, j) + " is too large for " + hessian_entry(P, i, i) + " and " +
                      hessian_entry(P, j, j));
  });
}

/// Cholesky's test, with `noise` added to the diagonal, which is then scaled to 1.
bool has_cholesky_factor(const SparseMatrix& P, const Vector& diagonal, double noise) {
  const Index size = P.cols();
  const Eigen::ArrayXd shifted = diagonal.array() + noise;
  const Vector scale = (shifted > 0).select(shifted.sqrt().inverse(), 1.0);
  SparseMatrix identity(size, size);
  identity.setIdentity();
  SparseMatrix scaled = P + (noise * identity);
  scale_entries(scaled, scale, scale);
  Vector norms = make_vector(size, 0);
  for_each_entry(scaled, [&](int i, int /*j*/, double value) { norms[i] += std::abs(value); });
  for (Index i = 0; i < size; ++i) {
    if (shifted[i] <= 0 && norms[i] != 0) return false;
    scaled.coeffRef(i, i) = 1 + (allowed_indefiniteness * norms[i]);
  }
  return norms.allFinite() && make_cholmod()->factor(scaled) == Factoring::ok;
}

bool proves_semidefinite(const SparseMatrix& P, const Vector& row_norms) {
  const Vector diagonal = P.diagonal();
  if (has_dominant_diagonal(diagonal, row_norms)) return true;
  // Cancellation leaves this much where a zero belongs. It is neither refused nor taken for a proof.
  const double noise = rounding_share * std::max(diagonal.maxCoeff(), 0.0);
  require_small_minors(P, diagonal, noise);
  const double width = bandwidths_of(P).lower;
  if (static_cast<double>(P.cols()) * ((width * width) + ordering_operations) > most_proof_operations) return false;
  if (has_cholesky_factor(P, diagonal, 0)) return true;
  if (has_cholesky_factor(P, diagonal, noise)) return false;
  refuse_indefinite("its Cholesky factorization meets a negative pivot");
}

}  // namespace

Hessian::Hessian(const SparseMatrix& given) : matrix_(&given) {
  require_square("P", given);
  if (!is_canonical(given)) {
    canonicalize("P", given, owned_);
    matrix_ = &owned_;
  }
  Vector row_norms = checked_row_norms("P", matrix());
  if (symmetry_of(matrix()) != Symmetry::exact) {
    make_symmetric();
    row_norms = checked_row_norms("P", matrix());
  }
  semidefinite_ = proves_semidefinite(matrix(), row_norms);
}

void Hessian::replace(SparseMatrix& matrix) {
  owned_.swap(matrix);
  matrix_ = &owned_;
}

void Hessian::make_symmetric() {
  const SparseMatrix& P = matrix();
  bool has_lower = false;
  bool has_upper = false;
  for_each_entry(P, [&](int i, int j, double value) {
    has_lower = has_lower || (i > j && value != 0);
    has_upper = has_upper || (i < j && value != 0);
  });
  SparseMatrix mirror;
  transpose_matrix(P, mirror);
  if (!has_lower || !has_upper) {
    mirror.prune([](Index i, Index j, double /*value*/) { return i != j; });
    SparseMatrix whole = P + mirror;
    replace(whole);
    return;
  }
  SparseMatrix mean = (0.5 * P) + (0.5 * mirror);
  const Vector root = P.diagonal().cwiseAbs().cwiseSqrt();
  const double noise = rounding_share * root.maxCoeff() * root.maxCoeff();
  for (int j = 0; j < P.cols(); ++j) {
    SparseMatrix::InnerIterator own(P, j);
    for (SparseMatrix::InnerIterator entry(mean, j); entry; ++entry) {
      const int i = entry.index();
      double value = 0;
      if (own && own.index() == i) {
        value = own.value();
        ++own;
      }
      const double scale = std::max(root[i] * root[j], std::abs(value));
      const double allowance = root[i] * root[j] > 0 ? allowed_asymmetry * scale : noise;
      if (2 * std::abs(value - entry.value()) <= allowance) continue;
      throw std::invalid_argument("P is neither symmetric nor one triangle: " + hessian_entry(P, i, j) + ", but " +
                                  hessian_entry(P, j, i));
    }
  }
  replace(mean);
}

}  // namespace perpend
