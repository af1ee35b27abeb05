#pragma once

#include <perpend/types.hpp>

#include "problem/affine_map.hpp"
#include "problem/box.hpp"
#include "problem/model.hpp"
#include "problem/structure.hpp"

namespace perpend {

/// A validated LCP.
class LinearProblem final : public Model {
 public:
  LinearProblem(const SparseMatrix& matrix, const Vector& q, const Vector& lower, const Vector& upper, Storage storage,
                const Team& team = Team());

  [[nodiscard]] const AffineMap& map() const { return map_; }
  [[nodiscard]] const SparseMatrix& matrix() const { return map_.matrix(); }
  [[nodiscard]] const Vector& q() const { return map_.q(); }
  [[nodiscard]] const Structure& structure() const { return structure_; }

  /// Each keeps the old data if it throws.
  void set_matrix(const SparseMatrix& matrix, Storage storage) {
    map_.set_matrix(matrix, storage);
    structure_ = Structure(map_, box_);
  }
  void set_q(const Vector& q) { map_.set_q(q); }
  void set_bounds(const Vector& lower, const Vector& upper) { box_.assign(lower, upper, size()); }

  [[nodiscard]] const Box& box() const override { return box_; }
  bool evaluate(const Vector& x, Vector& f) const override;
  [[nodiscard]] const SparseMatrix* jacobian(const Vector& /*x*/, const Vector& /*f*/) const override {
    return &matrix();
  }
  [[nodiscard]] bool is_linear() const override { return true; }

 private:
  AffineMap map_;
  Box box_;
  Structure structure_{map_, box_};
};

}  // namespace perpend
