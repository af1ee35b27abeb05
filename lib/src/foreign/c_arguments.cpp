#include "foreign/c_arguments.hpp"

#include <limits>
#include <numeric>
#include <string>

#include "foreign/compressed.hpp"
#include "problem/validation.hpp"

namespace perpend::c {
namespace {

void require_at_least(std::string_view field, int value, int least) {
  if (value >= least) return;
  throw std::invalid_argument(std::string(field) + " is " + std::to_string(value) + ", but must be at least " +
                              std::to_string(least));
}

template <class Callback, class... Rest>
void evaluate(std::string_view name, Callback callback, const Vector& x, Rest... rest) {
  const int code = callback(static_cast<int>(x.size()), x.data(), rest...);
  if (code != 0) throw CallbackFailure(std::string(name) + " returned " + std::to_string(code));
}

void require_format(int format) {
  if (format >= PERPEND_CSC && format <= PERPEND_CSR_ONE_BASED) return;
  throw std::invalid_argument("format is " + std::to_string(format) +
                              ", but must be PERPEND_CSC or PERPEND_CSR, or their ONE_BASED forms");
}

}  // namespace

void require_given(std::string_view field, bool given) {
  if (!given) throw std::invalid_argument(std::string(field) + " is NULL");
}

Shape square_shape(int n) {
  require_at_least("n", n, 0);
  return {n, n};
}

Shape shape_of_rows(int m, int n) {
  require_at_least("m", m, 0);
  return {m, n};
}

Shape vertical_shape(int n, const int* block_sizes) {
  require_at_least("n", n, 0);
  require_given("block_sizes", block_sizes != nullptr || n == 0);
  Index rows = 0;
  for (int i = 0; i < n; ++i) {
    if (block_sizes[i] < 1) require_at_least(entry_name("block_sizes", i), block_sizes[i], 1);
    rows += block_sizes[i];
  }
  if (rows >= std::numeric_limits<int>::max()) {
    throw std::invalid_argument("block_sizes sums to " + std::to_string(rows) + ", which is too many rows");
  }
  return {static_cast<int>(rows), n};
}

int force_count(int contacts, int dimension) {
  require_at_least("contacts", contacts, 0);
  if (dimension != 2 && dimension != 3) {
    throw std::invalid_argument("dimension is " + std::to_string(dimension) + ", but must be 2 or 3");
  }
  if (contacts >= std::numeric_limits<int>::max() / dimension) {
    throw std::invalid_argument("contacts is " + std::to_string(contacts) + ", which makes too many unknowns");
  }
  return contacts * dimension;
}

Vector required_vector(std::string_view field, const double* values, int size) {
  require_given(field, values != nullptr || size == 0);
  return optional_vector(values, size);
}

Vector optional_vector(const double* values, int size) {
  Vector vector = make_vector(values != nullptr ? size : 0);
  std::copy_n(values, vector.size(), vector.data());
  return vector;
}

void read_matrix(std::string_view field, Shape shape, const Pattern& pattern, const double* values,
                 SparseMatrix& matrix) {
  require_format(pattern.format);
  require_at_least("entries", pattern.entries, 0);
  require_given("starts", pattern.starts != nullptr);
  require_given("indices", pattern.indices != nullptr || pattern.entries == 0);
  require_given("values", values != nullptr || pattern.entries == 0);
  const bool by_rows = pattern.format == PERPEND_CSR || pattern.format == PERPEND_CSR_ONE_BASED;
  const std::size_t lines = by_rows ? shape.rows : shape.columns;
  const std::size_t entries = pattern.entries;
  assemble<int>(field,
                {.rows = shape.rows,
                 .columns = shape.columns,
                 .by_rows = by_rows,
                 .base = pattern.format >= PERPEND_CSC_ONE_BASED ? 1 : 0,
                 .starts = {pattern.starts, lines + 1},
                 .indices = {pattern.indices, entries},
                 .values = {values, entries}},
                matrix);
}

Hints hints_from(int rows, int dimensions, const double* coordinates, const int* components, int modes,
                 const double* near_null_space) {
  require_at_least("rows", rows, 0);
  Hints hints;
  if (coordinates != nullptr) {
    if (dimensions < 1 || dimensions > 3) {
      throw std::invalid_argument("dimensions is " + std::to_string(dimensions) + ", but must be 1, 2 or 3");
    }
    hints.coordinates = Eigen::MatrixXd::Map(coordinates, dimensions, rows).transpose();
  }
  if (components != nullptr) hints.components.assign(components, components + rows);
  if (near_null_space != nullptr) {
    require_at_least("modes", modes, 1);
    hints.near_null_space = Eigen::MatrixXd::Map(near_null_space, rows, modes);
  }
  return hints;
}

std::function<void(const Vector& x, Vector& out)> vector_function(std::string_view name, perpend_function callback,
                                                                  void* data) {
  require_given(name, callback != nullptr);
  return [=](const Vector& x, Vector& out) { evaluate(name, callback, x, out.data(), data); };
}

void read_functions(int n, const Pattern& pattern, perpend_function function, perpend_function jacobian, void* data,
                    Mcp& problem) {
  problem.function = vector_function("function", function, data);
  if (jacobian == nullptr && pattern.starts == nullptr) return;

  // Each stored value is the place of that entry in the caller's order.
  require_at_least("entries", pattern.entries, 0);
  Array<double> values(pattern.entries);
  std::iota(values.begin(), values.end(), 0.0);
  read_matrix("the Jacobian's pattern", {n, n}, pattern, values.data(), problem.sparsity);
  if (jacobian == nullptr) return;
  problem.jacobian = [=, places = problem.sparsity](const Vector& x, SparseMatrix& J) mutable {
    std::ranges::fill(values, 0.0);
    evaluate("jacobian", jacobian, x, values.data(), data);
    J = places;
    for (double& entry : J.coeffs()) entry = values[static_cast<std::size_t>(entry)];
  };
}

std::function<void(const Vector& x, SparseMatrix& J)> jacobian_function(int format, perpend_matrix_function callback,
                                                                        void* data) {
  require_format(format);
  require_given("jacobian", callback != nullptr);
  return [=](const Vector& x, SparseMatrix& J) {
    Pattern pattern{.format = format};
    const double* values = nullptr;
    evaluate("jacobian", callback, x, &pattern.entries, &pattern.starts, &pattern.indices, &values, data);
    read_matrix("the Jacobian", square_shape(static_cast<int>(x.size())), pattern, values, J);
  };
}

}  // namespace perpend::c
