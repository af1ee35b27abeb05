#include "verdict/linear/rows.hpp"

#include <cmath>

namespace perpend {

PointRows::PointRows(const Structure& of, const Vector& point, const Vector& values, const Team& team)
    : structure(of),
      x(point),
      f(values),
      is_free(x.size()),
      at_most_zero(f.size(), 0),
      at_least_zero(f.size(), 1),
      is_tight(f.size()),
      terms(structure.map().term_sizes(x, team)) {
  const Blocks* blocks = structure.blocks();
  const auto is_above = [at = x.data(), lower = structure.box().lower.data()](Index j) { return at[j] > lower[j]; };
  const auto is_below = [at = x.data(), upper = structure.box().upper.data()](Index j) { return at[j] < upper[j]; };
  if (blocks == nullptr) {
    flag_where(at_most_zero, is_above);
    flag_where(at_least_zero, is_below);
    flag_where(is_free,
               [above = at_most_zero.data(), below = at_least_zero.data()](Index j) { return above[j] & below[j]; });
  } else {
    flag_where(is_free, [=](Index j) { return is_above(j) && is_below(j); });
    // Off its bound an unknown needs one row of its block to be zero: the least, for the size of its terms.
    const Vector shares = (terms.array() > 0).select(f.cwiseQuotient(terms), 0);
    for (Index j = 0; j < x.size(); ++j) at_most_zero[blocks->least_row(shares, j)] = is_free[j];
  }
  flag_where(is_tight, [this, value = f.data(), size = terms.data()](Index i) {
    return size[i] > 0 && (std::abs(value[i]) <= backward_tolerance * size[i] || miss(i, value[i]) > 0);
  });
}

void PointRows::sum_data() const {
  if (data_.size() == size()) return;
  copy_vector(structure.map().q(), data_);
  data_terms_ = make_vector(size());
  data_terms_ = data_.cwiseAbs();
  for (Index j = 0; j < x.size(); ++j) {
    if (is_free[j] != 0 || x[j] == 0) continue;
    for (SparseMatrix::InnerIterator entry(matrix(), j); entry; ++entry) {
      data_[entry.row()] += entry.value() * x[j];
      data_terms_[entry.row()] += std::abs(entry.value() * x[j]);
    }
  }
}

const Vector& PointRows::data() const {
  sum_data();
  return data_;
}

const Vector& PointRows::data_terms() const {
  sum_data();
  return data_terms_;
}

}  // namespace perpend
