// One solver of the C interface, with callbacks that run in the host.
#pragma once

#include <perpend/perpend.h>

#include <exception>
#include <memory>
#include <string>
#include <vector>

#include "arguments.hpp"

namespace perpend::mex {

/// No exception may cross the C interface. So a callback keeps what the host raised, and check() throws it again.
class Session {
 public:
  Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  [[nodiscard]] perpend_solver* solver() const { return solver_.get(); }
  /// Returns a code of the C interface if it is a status, and else throws its cause.
  int check(int code);
  /// The solver's, but counting from 1.
  [[nodiscard]] std::string message() const;

  /// The handles must outlive the solve. `jacobian` and `sparsity` may be null.
  void set_operator(const mxArray* apply, const std::vector<double>& q, const double* lower, const double* upper);
  void set_nonlinear(int n, const mxArray* function, const mxArray* jacobian, const mxArray* sparsity,
                     const double* lower, const double* upper);

 private:
  template <class Body>
  static int calling_host(void* session, Body body) noexcept;
  static int write_product(int n, const double* x, double* out, void* session);
  static int write_function(int n, const double* x, double* out, void* session);
  static int point_at_jacobian(int n, const double* x, int* entries, const int** starts, const int** indices,
                               const double** values, void* session);
  static int watch(int iteration, double residual, double seconds, void* session);

  std::unique_ptr<perpend_solver, decltype(&perpend_destroy)> solver_;
  const mxArray* function_ = nullptr;
  const mxArray* jacobian_ = nullptr;
  Csc last_jacobian_;
  std::exception_ptr raised_;
  bool saw_complex_values_ = false;
  double last_poll_ = 0;
};

}  // namespace perpend::mex
