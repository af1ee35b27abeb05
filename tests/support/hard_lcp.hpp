// Singular and indefinite matrices, on which active-set steps alone fail.
#pragma once

#include "support/lcp.hpp"

namespace perpend::test {

/// [Q, -A'; A, 0], where Q is diagonal, at most `curvature` and often zero, and A repeats some of its rows.
SparseMatrix kkt_matrix(Random& random, int unknowns, double curvature);
/// The Laplacian of a grid with no boundary condition. Its rows and columns sum to zero.
SparseMatrix floating_grid(int width, int height);
SparseMatrix dense_random(Random& random, int size);

}  // namespace perpend::test
