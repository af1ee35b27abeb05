// What the user has said of the smooth errors, by the Jacobian's block size and by MatSetNearNullSpace.
#pragma once

#include <vector>

#include "objects.hpp"

namespace perpend::petsc {

struct NearNullSpace {
  int fields = 1;  ///< The block size.
  /// Orthonormal. The first `translations` of them move every unknown one way, if at all; the rest are like rotations.
  std::vector<OwnedVec> modes;
  int translations = 0;
  /// False if there is no block size, and a mode other than the constant: nothing then tells the nodes.
  bool follows_fields = true;
};

/// `given` may be null. With a block size, or with no modes given, the fields' constants are among the result's.
NearNullSpace near_null_space(Mat matrix, MatNullSpace given);

}  // namespace perpend::petsc
