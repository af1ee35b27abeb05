// From the host's arrays to the C interface's. Each refusal is a Failure that names the argument.
#pragma once

#include <string>
#include <vector>

#include "host.hpp"

namespace perpend::mex {

/// A matrix as PERPEND_CSC.
struct Csc {
  int rows = 0;
  int columns = 0;
  std::vector<int> starts{};
  std::vector<int> indices{};
  std::vector<double> values{};

  [[nodiscard]] int entries() const { return static_cast<int>(indices.size()); }
};

[[noreturn]] void refuse(const std::string& name, const mxArray* given, const std::string& wanted);

/// Sparse or dense.
Csc read_matrix(const std::string& name, const mxArray* given);
Csc read_matrix(const std::string& name, const mxArray* given, int n);
/// The nonzeros of a real or logical n-by-n matrix.
Csc read_pattern(const std::string& name, const mxArray* given, int n);

/// Of a row or a column.
int length_of(const std::string& name, const mxArray* given);
/// All the entries, column by column.
std::vector<double> read_entries(const std::string& name, const mxArray* given);
std::vector<double> read_vector(const std::string& name, const mxArray* given, int size);
/// A scalar is repeated, and one that is not given stays empty.
std::vector<double> read_optional(const std::string& name, const mxArray* given, int size);

template <class Entry>
const Entry* data_or_null(const std::vector<Entry>& vector) {
  return vector.empty() ? nullptr : vector.data();
}

}  // namespace perpend::mex
