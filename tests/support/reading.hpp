// Checks on what the text of a file is read as.
#pragma once

#include <doctest/doctest.h>

#include <perpend/io.hpp>
#include <string>

#include "support/scratch.hpp"

namespace perpend::test {

inline void check_matrix_text(const std::string& text, const SparseMatrix& expected) {
  INFO(text.substr(0, 200));
  const Eigen::MatrixXd read = read_matrix(Scratch().put("a", text));
  CHECK((read.rows() == expected.rows() && read.cols() == expected.cols() && read == Eigen::MatrixXd(expected)));
}

inline void check_vector_text(const std::string& text, const Vector& expected) {
  INFO(text.substr(0, 200));
  const Vector read = read_vector(Scratch().put("a", text));
  CHECK((read.size() == expected.size() && read == expected));
}

/// The file is called "a", so a message about its third line holds "a:3: ".
inline void check_matrix_refusal(const std::string& text, const std::string& expected) {
  check_refusal([&] { read_matrix(Scratch().put("a", text)); }, expected);
}

inline void check_vector_refusal(const std::string& text, const std::string& expected) {
  check_refusal([&] { read_vector(Scratch().put("a", text)); }, expected);
}

}  // namespace perpend::test
