// Between the library's types and what the package's Python half passes and expects. All of it needs the GIL.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <perpend/perpend.hpp>
#include <string_view>

namespace perpend::python {

namespace nb = nanobind;

template <class Number>
using Numbers = nb::ndarray<const Number, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using Doubles = Numbers<double>;

/// Inputs are copied, so that other threads cannot change them while the GIL is released.
Vector to_vector(const Doubles& given);
/// From the tuple that _arrays.as_matrix returns.
void to_matrix(std::string_view field, nb::handle given, SparseMatrix& matrix);

nb::object to_array(Vector vector);

/// The fields of the Python class of the same name.
nb::dict fields_of(Result result);
nb::dict fields_of(const Progress& progress);
nb::dict fields_of(const Verdict& verdict);
nb::dict fields_of(const JacobianCheck& check);
nb::dict fields_of(Derivative derivative);
nb::dict fields_of(Adjoint adjoint);

}  // namespace perpend::python
