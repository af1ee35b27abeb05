// The vector and matrix types, and the rule by which they cross the library's boundary.
//
// Eigen picks its heap alignment from the compiler flags, and its releases differ in how they allocate. So a client
// built with -march=native and this library may disagree on how a Vector is freed. Hence the library only reads the
// caller's Eigen objects, and whatever it makes passes through adopt(), which is compiled with the caller's flags.
// Nothing in perpend::detail is public interface.
#pragma once

#include <perpend/export.h>

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <memory>
#include <string_view>
#include <utility>

namespace perpend {

using Vector = Eigen::VectorXd;
using SparseMatrix = Eigen::SparseMatrix<double>;

/// The library's version, as "major.minor.patch".
PERPEND_API std::string_view version();

namespace detail {

constexpr int eigen_release = (100 * EIGEN_MAJOR_VERSION) + EIGEN_MINOR_VERSION;
constexpr int heap_layout = (10000 * eigen_release) + (2 * EIGEN_DEFAULT_ALIGN_BYTES) + EIGEN_MALLOC_ALREADY_ALIGNED;
PERPEND_API int library_heap_layout();

/// Moves an object that the library made if both sides allocate alike, and copies it otherwise.
template <class T>
T adopt(const std::shared_ptr<T>& made) {
  if (library_heap_layout() == heap_layout) return std::move(*made);
  return *made;
}

}  // namespace detail
}  // namespace perpend
