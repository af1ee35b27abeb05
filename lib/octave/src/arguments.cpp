#include "arguments.hpp"

#include <algorithm>
#include <limits>

namespace perpend::mex {
namespace {

void require_countable(const std::string& name, std::size_t count) {
  if (count < std::numeric_limits<int>::max()) return;
  throw Failure(name + " has more rows, columns or entries than 32-bit indices can count");
}

void require_real_table(const std::string& name, const mxArray* given) {
  if (given == nullptr || !mxIsDouble(given) || mxIsComplex(given)) refuse(name, given, "a real array of class double");
  if (mxGetNumberOfDimensions(given) != 2) refuse(name, given, "in two dimensions");
  require_countable(name, std::max(mxGetM(given), mxGetN(given)));
}

}  // namespace

void refuse(const std::string& name, const mxArray* given, const std::string& wanted) {
  throw Failure(name + " is " + described(given) + ", but must be " + wanted);
}

Csc read_matrix(const std::string& name, const mxArray* given) {
  require_real_table(name, given);
  // The host converts, since Octave's diagonal and permutation matrices would otherwise be filled in.
  const HostArray converted = mxIsSparse(given) ? nullptr : call_host("sparse", {given});
  const mxArray* sparse = converted ? converted.get() : given;
  Csc matrix{.rows = static_cast<int>(mxGetM(sparse)), .columns = static_cast<int>(mxGetN(sparse))};
  const mwIndex* starts = mxGetJc(sparse);
  const std::size_t entries = starts[matrix.columns];
  require_countable(name, entries);
  const auto narrowed = [](const mwIndex* wide, std::size_t count) {
    std::vector<int> narrow(count);
    std::transform(wide, wide + count, narrow.begin(), [](mwIndex index) { return static_cast<int>(index); });
    return narrow;
  };
  matrix.starts = narrowed(starts, matrix.columns + 1);
  matrix.indices = narrowed(mxGetIr(sparse), entries);
  const double* values = mxGetPr(sparse);
  matrix.values.assign(values, values + entries);
  return matrix;
}

Csc read_matrix(const std::string& name, const mxArray* given, int n) {
  Csc matrix = read_matrix(name, given);
  if (matrix.rows != n || matrix.columns != n) refuse(name, given, std::to_string(n) + "-by-" + std::to_string(n));
  return matrix;
}

Csc read_pattern(const std::string& name, const mxArray* given, int n) {
  const HostArray numbers = mxIsLogical(given) ? call_host("double", {given}) : nullptr;
  return read_matrix(name, numbers ? numbers.get() : given, n);
}

int length_of(const std::string& name, const mxArray* given) {
  require_real_table(name, given);
  if (std::min(mxGetM(given), mxGetN(given)) > 1) refuse(name, given, "a row or a column");
  return static_cast<int>(mxGetNumberOfElements(given));
}

std::vector<double> read_entries(const std::string& name, const mxArray* given) {
  require_real_table(name, given);
  const HostArray converted = mxIsSparse(given) ? call_host("full", {given}) : nullptr;
  const double* values = mxGetPr(converted ? converted.get() : given);
  return {values, values + mxGetNumberOfElements(given)};
}

std::vector<double> read_vector(const std::string& name, const mxArray* given, int size) {
  if (length_of(name, given) != size) refuse(name, given, "a vector of length " + std::to_string(size));
  return read_entries(name, given);
}

std::vector<double> read_optional(const std::string& name, const mxArray* given, int size) {
  if (!is_given(given)) return {};
  if (length_of(name, given) == 1) return std::vector<double>(size, read_entries(name, given).front());
  return read_vector(name, given, size);
}

}  // namespace perpend::mex
