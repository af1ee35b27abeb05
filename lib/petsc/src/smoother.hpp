// Gauss-Seidel within each rank and Jacobi between ranks. A row that leans heavily on other ranks is damped, as in l1
// smoothers, so that on a symmetric definite matrix a sweep lowers the energy whatever the partition.
#pragma once

#include <cstdint>

#include "local_rows.hpp"

namespace perpend::petsc {

enum class Sweep : std::uint8_t { forward, backward };

class Smoother {
 public:
  /// The matrix and the ghosts must outlive it.
  Smoother(Mat matrix, const Ghosts& ghosts);

  /// Call when the matrix's values have changed.
  void update();

  /// The reciprocals of the damped diagonal. A row without a positive diagonal gets 0, and sweeps leave it alone.
  [[nodiscard]] Vec weights() const { return weights_; }

  /// For Ax = b. This one needs no communication.
  void sweep_forward_from_zero(Vec b, Vec x) const;
  void sweep(Sweep direction, Vec b, Vec x) const;
  /// For the LCP with F = Ax + q.
  void sweep_projected(Sweep direction, Vec q, Vec lower, Vec upper, Vec x) const;

 private:
  template <class Relax>
  void relax_rows(Sweep direction, Vec x, Relax relax) const;

  Mat matrix_;
  const Ghosts* ghosts_;
  OwnedVec weights_;
};

}  // namespace perpend::petsc
