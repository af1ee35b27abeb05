#include "session.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <new>
#include <string_view>
#include <utility>

namespace perpend::mex {
namespace {

constexpr double seconds_between_polls = 0.1;

HostArray value_at(const mxArray* handle, int n, const double* x) {
  const HostArray point = new_column(n);
  std::copy_n(x, n, mxGetPr(point.get()));
  return call_host("feval", {handle, point.get()});
}

/// The library writes its indices as q[0], M(0, 1), "row 0" and "Entry 0". They become q(1), M(1, 2) and so on.
std::string counted_from_one(std::string_view text) {
  const auto is_letter = [](unsigned char letter) { return std::isalnum(letter) != 0; };
  std::string result;
  bool in_subscript = false;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t end = std::min(text.find_first_not_of("0123456789", at), text.size());
    if (end > at) {
      const std::string digits(text.substr(at, end - at));
      const bool is_index = in_subscript || result.ends_with("row ") || result.ends_with("Entry ");
      result += is_index ? std::to_string(std::stoll(digits) + 1) : digits;
      at = end;
      continue;
    }
    const char letter = text[at];
    const bool opens = (letter == '[' || letter == '(') && at > 0 && is_letter(text[at - 1]);
    const bool closes = (letter == ']' || letter == ')') && in_subscript;
    in_subscript = (in_subscript || opens) && !closes;
    result += opens ? '(' : closes ? ')' : letter;
    ++at;
  }
  constexpr std::string_view remark = " (counted from 0)";
  if (const std::size_t place = result.find(remark); place != std::string::npos) result.erase(place, remark.size());
  return result;
}

}  // namespace

Session::Session() : solver_(perpend_create(), perpend_destroy) {
  if (!solver_) throw std::bad_alloc();
  check(perpend_set_progress(solver(), watch, this));
}

int Session::check(int code) {
  if (raised_) std::rethrow_exception(raised_);
  if (code == PERPEND_OUT_OF_MEMORY) throw std::bad_alloc();
  if (code == PERPEND_BAD_INPUT) throw Failure(message());
  if (code < 0) throw Failure(message(), "perpend:internal");
  if (code == PERPEND_EVALUATION_ERROR && saw_complex_values_)
    throw Failure("F(x) was complex or not finite at every point that was tried; start where it is real");
  return code;
}

std::string Session::message() const { return counted_from_one(perpend_message(solver())); }

void Session::set_operator(const mxArray* apply, const std::vector<double>& q, const double* lower,
                           const double* upper) {
  function_ = apply;
  check(perpend_set_operator(solver(), static_cast<int>(q.size()), write_product, this, q.data(), lower, upper));
}

void Session::set_nonlinear(int n, const mxArray* function, const mxArray* jacobian, const mxArray* sparsity,
                            const double* lower, const double* upper) {
  function_ = function;
  jacobian_ = jacobian;
  if (jacobian != nullptr) {
    check(perpend_set_mcp_any_pattern(solver(), n, PERPEND_CSC, write_function, point_at_jacobian, this, lower, upper));
    return;
  }
  const Csc pattern = sparsity != nullptr ? read_pattern("options.sparsity", sparsity, n) : Csc();
  check(perpend_set_mcp(solver(), n, PERPEND_CSC, pattern.entries(), data_or_null(pattern.starts),
                        pattern.indices.data(), write_function, nullptr, this, lower, upper));
}

template <class Body>
int Session::calling_host(void* session, Body body) noexcept {
  Session& self = *static_cast<Session*>(session);
  if (self.raised_) return 1;
  try {
    body(self);
    return 0;
  } catch (...) {
    self.raised_ = std::current_exception();
    return 1;
  }
}

int Session::write_product(int n, const double* x, double* out, void* session) {
  return calling_host(session, [&](const Session& self) {
    std::ranges::copy(read_vector("M(x)", value_at(self.function_, n, x).get(), n), out);
  });
}

int Session::write_function(int n, const double* x, double* out, void* session) {
  return calling_host(session, [&](Session& self) {
    const HostArray f = value_at(self.function_, n, x);
    // Outside their domains, sqrt and log are complex here, and not NaN.
    if (f && mxIsDouble(f.get()) && mxIsComplex(f.get()) && std::cmp_equal(mxGetNumberOfElements(f.get()), n)) {
      self.saw_complex_values_ = true;
      std::fill_n(out, n, NAN);
    } else {
      std::ranges::copy(read_vector("F(x)", f.get(), n), out);
    }
  });
}

int Session::point_at_jacobian(int n, const double* x, int* entries, const int** starts, const int** indices,
                               const double** values, void* session) {
  return calling_host(session, [&](Session& self) {
    const Csc& matrix = self.last_jacobian_ = read_matrix("J(x)", value_at(self.jacobian_, n, x).get(), n);
    *entries = matrix.entries();
    *starts = matrix.starts.data();
    *indices = matrix.indices.data();
    *values = matrix.values.data();
  });
}

int Session::watch(int /*iteration*/, double /*residual*/, double seconds, void* session) {
  return calling_host(session, [&](Session& self) {
    if (seconds < self.last_poll_ + seconds_between_polls) return;
    self.last_poll_ = seconds;
    poll_for_interrupt();
  });
}

}  // namespace perpend::mex
