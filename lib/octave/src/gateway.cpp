// [x, result] = perpend(M, q, lower, upper, x0, options)
#include <array>
#include <new>
#include <string_view>

#include "options.hpp"
#include "problem.hpp"

namespace perpend::mex {
namespace {

/// An error or a warning. It has no destructor, since the host need not run one when it raises them.
struct Report {
  const char* identifier = nullptr;
  bool is_error = false;
  std::array<char, 2048> text{};
  mxArray* trapped = nullptr;
};

Report report_of(const char* identifier, bool is_error, std::string_view text) {
  Report report{.identifier = identifier, .is_error = is_error};
  text.copy(report.text.data(), report.text.size() - 1);
  return report;
}

HostArray result_struct(Session& session, int code, Sizes sizes) {
  HostArray result(mxCreateStructMatrix(1, 1, 0, nullptr));
  const auto add = [&](const char* name, mxArray* value) {
    mxAddField(result.get(), name);
    mxSetField(result.get(), 0, name, value);
  };
  const auto add_text = [&](const char* name) {
    const char* text = nullptr;
    session.check(perpend_get_text(session.solver(), name, &text));
    add(name, mxCreateString(text));
  };
  const auto add_vector = [&](const char* name, int size) {
    HostArray vector = new_column(size);
    if (size > 0) session.check(perpend_get_vector(session.solver(), name, size, mxGetPr(vector.get())));
    add(name, vector.release());
  };
  add("solved", mxCreateLogicalScalar(static_cast<mxLogical>(code == PERPEND_OK)));
  add_text("status");
  add("message", mxCreateString(session.message().c_str()));
  add_vector("f", sizes.unknowns);
  add_vector("multipliers", sizes.rows);
  add_vector("certificate", code == PERPEND_INFEASIBLE ? sizes.unknowns + sizes.rows : 0);
  for (const char* name : {"residual", "iterations", "factorizations", "products", "seconds"}) {
    double number = 0;
    session.check(perpend_get_number(session.solver(), name, &number));
    add(name, mxCreateDoubleScalar(number));
  }
  add_text("method");
  add_text("structure");
  return result;
}

Report solve_call(int output_count, mxArray** outputs, int input_count, const mxArray** inputs) {
  if (input_count < 2 || input_count > 6 || output_count > 2)
    throw Failure("the call is [x, result] = perpend(M, q, lower, upper, x0, options), with at least M and q");
  const auto optional = [&](int k) { return k < input_count && is_given(inputs[k]) ? inputs[k] : nullptr; };
  const Arguments given{inputs[0], inputs[1], optional(2), optional(3), optional(4), optional(5)};

  Session session;
  set_options(session, given.options);
  const Sizes sizes = set_problem(session, given);
  set_hints(session, given.options, sizes.unknowns);
  const std::vector<double> x0 = read_optional("x0", given.x0, sizes.unknowns);
  HostArray x = new_column(sizes.unknowns);
  const int code = session.check(perpend_solve(session.solver(), data_or_null(x0), mxGetPr(x.get())));

  if (output_count == 2) outputs[1] = result_struct(session, code, sizes).release();
  outputs[0] = x.release();
  if (code == PERPEND_OK || output_count == 2) return {};
  return report_of("perpend:notSolved", false, "x is not a solution. " + session.message());
}

}  // namespace
}  // namespace perpend::mex

// NOLINTNEXTLINE(readability-identifier-naming, modernize-avoid-c-arrays)
void mexFunction(int nlhs, mxArray* plhs[], int nrhs, const mxArray* prhs[]) {
  using namespace perpend::mex;
  // `clear` must unload neither this code, from within a handle, nor that of the library's idle threads.
  if (!static_cast<bool>(mexIsLocked())) mexLock();
  Report report;
  try {
    report = solve_call(nlhs, plhs, nrhs, prhs);
  } catch (const Failure& failure) {
    report = report_of(failure.identifier, true, failure.what());
  } catch (const std::bad_alloc&) {
    report = report_of("perpend:outOfMemory", true, "out of memory");
  } catch (const TrappedError& error) {
    report.trapped = error.exception;
  }
  if (report.trapped != nullptr) {
    mexCallMATLAB(0, nullptr, 1, &report.trapped, "rethrow");
  } else if (report.is_error) {
    mexErrMsgIdAndTxt(report.identifier, "%s", report.text.data());
  } else if (report.identifier != nullptr) {
    mexWarnMsgIdAndTxt(report.identifier, "%s", report.text.data());
  }
}
