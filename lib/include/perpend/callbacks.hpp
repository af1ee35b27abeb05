// How the library calls an Mcp's functions. Nothing here is public interface.
//
// A callback may reallocate its arguments, and assumes the alignment of its own compiler flags (see types.hpp). So they
// are made, resized and freed only by this inline code: the library passes plain numbers in, and only reads the rest.
#pragma once

#include <functional>
#include <memory>
#include <perpend/problems.hpp>
#include <perpend/types.hpp>
#include <span>

namespace perpend::detail {

/// Each result is valid until the next call of the same function. A function that the Mcp lacks is empty.
struct McpCallbacks {
  std::function<const Vector&(std::span<const double> x)> function{};
  std::function<const SparseMatrix&(std::span<const double> x)> jacobian{};
};

/// The problem must outlive the result.
inline McpCallbacks callbacks_of(const Mcp& problem) {
  struct Arguments {
    Vector x;
    Vector f;
    SparseMatrix J;

    Eigen::Index take(std::span<const double> point) {
      x = Eigen::Map<const Vector>(point.data(), static_cast<Eigen::Index>(point.size()));
      return x.size();
    }
  };
  const auto arguments = std::make_shared<Arguments>();
  McpCallbacks callbacks;
  if (problem.function) {
    callbacks.function = [&problem, arguments](std::span<const double> x) -> const Vector& {
      arguments->f.setZero(arguments->take(x));
      problem.function(arguments->x, arguments->f);
      return arguments->f;
    };
  }
  if (problem.jacobian) {
    callbacks.jacobian = [&problem, arguments](std::span<const double> x) -> const SparseMatrix& {
      const Eigen::Index size = arguments->take(x);
      arguments->J.resize(size, size);
      problem.jacobian(arguments->x, arguments->J);
      return arguments->J;
    };
  }
  return callbacks;
}

}  // namespace perpend::detail
