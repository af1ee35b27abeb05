#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <perpend/types.hpp>
#include <string>

#include "base/memory.hpp"
#include "base/team.hpp"
#include "linear/structure.hpp"

namespace perpend {

/// Whether to point at a caller's matrix and q, which must then outlive their user, or to keep copies.
enum class Storage : std::uint8_t { borrow, copy };

/// x -> Mx + q on validated data, M in canonical form. M may be rectangular.
class AffineMap {
 public:
  /// `name` is what error messages call the matrix.
  AffineMap(std::string name, const SparseMatrix& matrix, const Vector& q, Storage storage, const Team& team = Team());

  /// Both keep the old data if they throw.
  void set_matrix(const SparseMatrix& matrix, Storage storage, const Team& team = Team());
  void set_q(const Vector& q);

  /// Whether this is the present matrix, stored alike.
  [[nodiscard]] bool has_matrix(const SparseMatrix& other) const;

  [[nodiscard]] const SparseMatrix& matrix() const { return *matrix_; }
  [[nodiscard]] const Vector& q() const { return borrowed_q_ != nullptr ? *borrowed_q_ : owned_q_; }
  /// 1 / (sum of magnitudes in the row), which turns F_i into units of x. The largest double for an empty row.
  [[nodiscard]] const Vector& row_weights() const { return row_weights_; }
  /// The same with 1 for an empty row, for scaling the rows themselves.
  [[nodiscard]] Vector unit_row_weights() const;
  /// A copy with its rows so scaled.
  [[nodiscard]] AffineMap with_unit_rows() const;
  [[nodiscard]] double largest_row_norm() const { return largest_row_norm_; }
  /// Whether matrix() can be read as a Tridiagonal.
  [[nodiscard]] bool is_tridiagonal() const { return tridiagonal_; }
  /// Of a square matrix.
  [[nodiscard]] const MatrixSurvey& survey() const;
  /// The same as the survey's, without the need for one.
  [[nodiscard]] double least_diagonal() const { return least_diagonal_; }

  void apply(const Vector& x, Vector& f, const Team& team = Team()) const;
  /// As if computed in twice the precision and then rounded.
  void apply_accurately(const Vector& x, Vector& f) const;
  /// |M||x| + |q|: the size of the terms that make up each F_i.
  [[nodiscard]] Vector term_sizes(const Vector& x, const Team& team = Team()) const;

 private:
  /// Sets each sums_i to finish(sum of term(M_ij x_j) over the row, q_i).
  template <class Term, class Finish>
  void sum_rows(const Vector& x, Term term, Finish finish, const Team& team, Vector& sums) const;

  std::string name_;
  std::unique_ptr<SparseMatrix> owned_;
  const SparseMatrix* matrix_ = nullptr;
  Vector owned_q_;
  const Vector* borrowed_q_ = nullptr;
  Vector row_weights_;
  double largest_row_norm_ = 0;
  double least_diagonal_ = 0;
  bool tridiagonal_ = false;
  mutable std::optional<MatrixSurvey> survey_;  ///< Made with the row norms, except of a tridiagonal matrix.
};

}  // namespace perpend
