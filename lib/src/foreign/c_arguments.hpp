// From the C interface's pointers to the library's types. Each refusal is a std::invalid_argument.
#pragma once

#include <perpend/perpend.h>

#include <perpend/options.hpp>
#include <perpend/problems.hpp>
#include <stdexcept>
#include <string_view>
#include <vector>

#include "base/memory.hpp"

namespace perpend::c {

/// A callback returned other than 0.
struct CallbackFailure : std::runtime_error {
  using runtime_error::runtime_error;
};

struct Shape {
  int rows = 0;
  int columns = 0;
};

struct Pattern {
  int format = PERPEND_CSC;
  int entries = 0;
  const int* starts = nullptr;
  const int* indices = nullptr;
};

void require_given(std::string_view field, bool given);
Shape square_shape(int n);
Shape shape_of_rows(int m, int n);
Shape vertical_shape(int n, const int* block_sizes);
/// The number of forces.
int force_count(int contacts, int dimension);

Vector required_vector(std::string_view field, const double* values, int size);
/// NULL gives an empty vector.
Vector optional_vector(const double* values, int size);
void read_matrix(std::string_view field, Shape shape, const Pattern& pattern, const double* values,
                 SparseMatrix& matrix);

/// As perpend_set_hints takes them.
Hints hints_from(int rows, int dimensions, const double* coordinates, const int* components, int modes,
                 const double* near_null_space);

/// For a callback that writes n values. `name` is a literal.
std::function<void(const Vector& x, Vector& out)> vector_function(std::string_view name, perpend_function callback,
                                                                  void* data);
/// Sets the problem's functions and its sparsity.
void read_functions(int n, const Pattern& pattern, perpend_function function, perpend_function jacobian, void* data,
                    Mcp& problem);
/// For a callback that points at a whole matrix.
std::function<void(const Vector& x, SparseMatrix& J)> jacobian_function(int format, perpend_matrix_function callback,
                                                                        void* data);

}  // namespace perpend::c
