#include "problem/affine_map.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

#include "base/compiler.hpp"
#include "base/double_double.hpp"
#include "linear/entries.hpp"
#include "problem/tridiagonal.hpp"
#include "problem/validation.hpp"

namespace perpend {
namespace {

/// Calls visit(row, M_ij, x_j) for the nonzero x_j, in each row in the order of the columns.
template <class Visit>
void for_each_term(const SparseMatrix& matrix, const std::optional<MatrixSurvey>& survey, const Vector& x,
                   const Team& team, Visit visit) {
  for_each_column_part(matrix, survey ? survey->bandwidth : matrix.rows() + matrix.cols(), team,
                       [visit, row = matrix.innerIndexPtr(), value = matrix.valuePtr(), factors = x.data()](
                           Index j, Index begin, Index end, bool /*owns_row*/) {
                         const double factor = factors[j];
                         if (factor == 0) return;
                         PERPEND_PREFETCH(value + begin + 320);
                         for (Index k = begin; k < end; ++k) visit(row[k], value[k], factor);
                       });
}

/// What one pass over a matrix gives.
struct FirstFacts {
  Vector row_norms;
  double least_diagonal = 0;
  std::optional<MatrixSurvey> survey;
};

FirstFacts first_facts(const std::string& name, const SparseMatrix& matrix, bool tridiagonal, const Team& team) {
  FirstFacts facts;
  if (tridiagonal) {
    facts.row_norms = make_vector(matrix.rows());
    const Tridiagonal bands(matrix);
    double least = infinity;
    bands.sum_rows([](double entry, Index /*j*/) { return std::abs(entry); },
                   [&](Index i, double sum) {
                     facts.row_norms[i] = sum;
                     least = std::min(least, bands.diagonal(i));
                   });
    facts.least_diagonal = least;
  } else if (matrix.rows() == matrix.cols()) {
    facts.least_diagonal = facts.survey.emplace(survey_matrix(matrix, facts.row_norms, team)).least_diagonal;
  }
  if (matrix.rows() != matrix.cols() || !std::isfinite(facts.row_norms.sum()))
    facts.row_norms = checked_row_norms(name, matrix);
  return facts;
}

/// Judged on a sample.
bool is_mostly_zero(const Vector& x) {
  constexpr int samples = 16;
  int zeros = 0;
  for (int sample = 0; sample < samples && x.size() > 0; ++sample)
    zeros += static_cast<int>(x[static_cast<Index>(scramble(sample) % x.size())] == 0);
  return 2 * zeros > samples;
}

std::string shape_text(const SparseMatrix& matrix) {
  return std::to_string(matrix.rows()) + " by " + std::to_string(matrix.cols());
}

}  // namespace

AffineMap::AffineMap(std::string name, const SparseMatrix& matrix, const Vector& q, Storage storage, const Team& team)
    : name_(std::move(name)) {
  require_size("q", q, matrix.rows());
  set_matrix(matrix, storage, team);
  if (storage == Storage::copy) {
    set_q(q);
  } else {
    require_finite_vector("q", q, matrix.rows());
    borrowed_q_ = &q;
  }
}

void AffineMap::set_matrix(const SparseMatrix& matrix, Storage storage, const Team& team) {
  if (matrix_ != nullptr && (matrix.rows() != matrix_->rows() || matrix.cols() != matrix_->cols())) {
    throw std::invalid_argument(name_ + " is " + shape_text(matrix) + ", but the problem needs " +
                                shape_text(*matrix_));
  }
  std::unique_ptr<SparseMatrix> owned;
  bool tridiagonal = is_whole_tridiagonal(matrix);
  if (!tridiagonal && !is_canonical(matrix, team)) {
    owned = std::make_unique<SparseMatrix>();
    canonicalize(name_, matrix, *owned);
  }
  if (auto whole = std::make_unique<SparseMatrix>();
      !tridiagonal && complete_tridiagonal(owned ? *owned : matrix, *whole)) {
    owned = std::move(whole);
    tridiagonal = true;
  }
  if (!owned && storage == Storage::copy) owned = std::make_unique<SparseMatrix>(matrix);
  FirstFacts facts = first_facts(name_, owned ? *owned : matrix, tridiagonal, team);
  row_weights_.swap(facts.row_norms);
  least_diagonal_ = facts.least_diagonal;
  survey_ = facts.survey;
  largest_row_norm_ = 0;
  in_pieces(0, row_weights_.size(), [this](auto part) {
    largest_row_norm_ = std::max(largest_row_norm_, part(row_weights_).maxCoeff());
    part(row_weights_) = part(row_weights_).inverse().min(std::numeric_limits<double>::max());
  });
  tridiagonal_ = tridiagonal;
  owned_ = std::move(owned);
  matrix_ = owned_ ? owned_.get() : &matrix;
}

bool AffineMap::has_matrix(const SparseMatrix& other) const {
  return other.isCompressed() && are_identical(*matrix_, other);
}

void AffineMap::set_q(const Vector& q) {
  require_finite_vector("q", q, matrix_->rows());
  copy_vector(q, owned_q_);
  borrowed_q_ = nullptr;
}

Vector AffineMap::unit_row_weights() const {
  return (row_weights_.array() < std::numeric_limits<double>::max()).select(row_weights_, 1.0);
}

AffineMap AffineMap::with_unit_rows() const {
  const Vector weights = unit_row_weights();
  SparseMatrix scaled = matrix();
  scale_entries(scaled, weights, Vector::Ones(scaled.cols()));
  constexpr double largest = 1e300;
  return {name_, scaled, q().cwiseProduct(weights).cwiseMin(largest).cwiseMax(-largest), Storage::copy};
}

const MatrixSurvey& AffineMap::survey() const {
  if (Vector norms; !survey_) survey_ = survey_matrix(*matrix_, norms);
  return *survey_;
}

// All three ways add a row's terms in the order of the columns, and so round alike.
template <class Term, class Finish>
void AffineMap::sum_rows(const Vector& x, Term term, Finish finish, const Team& team, Vector& sums) const {
  if (sums.size() != q().size()) sums = make_vector(q().size());
  double* out = sums.data();
  const auto store = [out, finish, shift = q().data()](Index i, double sum) { out[i] = finish(sum, shift[i]); };
  if (tridiagonal_) {
    Tridiagonal(*matrix_).sum_rows([&](double entry, Index j) { return term(entry * x[j]); }, store);
  } else if (survey_ && survey_->symmetry == Symmetry::exact && !is_mostly_zero(x)) {
    team.for_each(static_cast<int>(x.size()), [=, start = matrix_->outerIndexPtr(), column = matrix_->innerIndexPtr(),
                                               value = matrix_->valuePtr(), factor = x.data()](int i) {
      PERPEND_PREFETCH(value + start[i] + 320);
      double sum = 0;
      for (Index k = start[i], end = start[i + 1]; k < end; ++k) sum += term(value[k] * factor[column[k]]);
      store(i, sum);
    });
  } else {
    sums.setZero();
    for_each_term(*matrix_, survey_, x, team,
                  [=](int i, double entry, double factor) { out[i] += term(entry * factor); });
    for (Index i = 0; i < sums.size(); ++i) store(i, out[i]);
  }
}

void AffineMap::apply(const Vector& x, Vector& f, const Team& team) const {
  sum_rows(x, [](double product) { return product; }, [](double sum, double shift) { return sum + shift; }, team, f);
}

void AffineMap::apply_accurately(const Vector& x, Vector& f) const {
  copy_vector(q(), f);
  Vector lost = make_vector(q().size(), 0);
  for_each_term(*matrix_, survey_, x, Team(), [&](int i, double entry, double factor) {
    const DoubleDouble product = DoubleDouble::product(entry, factor);
    const DoubleDouble sum = DoubleDouble::sum(f[i], product.high);
    f[i] = sum.high;
    lost[i] += product.low + sum.low;
  });
  f += lost;
}

Vector AffineMap::term_sizes(const Vector& x, const Team& team) const {
  Vector sizes;
  sum_rows(
      x, [](double product) { return std::abs(product); },
      [](double sum, double shift) { return sum + std::abs(shift); }, team, sizes);
  return sizes;
}

}  // namespace perpend
