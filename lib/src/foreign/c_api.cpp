#include <perpend/perpend.h>

#include <array>
#include <new>
#include <optional>
#include <perpend/solver.hpp>
#include <string>
#include <utility>

#include "foreign/c_arguments.hpp"
#include "foreign/text_options.hpp"
#include "options/options.hpp"

struct perpend_solver {  // NOLINT(readability-identifier-naming)
  perpend::Options options;
  std::optional<perpend::Solver> solver;
  perpend::c::Shape shape;
  int unknowns = 0;         ///< Of x. They are the columns of the matrix, but for global friction.
  int constraint_rows = 0;  ///< Of a Qp.
  int contacts = 0;         ///< Of a friction problem.
  std::optional<perpend::Result> result;
  std::string last_text;  ///< What perpend_get_text gave last.
  /// Fixed in size, so that reporting a failure cannot fail.
  std::array<char, 2048> message{};
  bool in_call = false;

  int report(int code, std::string_view text) noexcept {
    message[text.copy(message.data(), message.size() - 1)] = '\0';
    return code;
  }

  perpend::Solver& current() {
    if (!solver) throw std::invalid_argument("no problem is set; call perpend_set_lcp or one of its like first");
    return *solver;
  }

  [[nodiscard]] const perpend::Result& last_result() const {
    if (!result) throw std::invalid_argument("there is no result; call perpend_solve first");
    return *result;
  }

  template <class Problem>
  void replace(const Problem& problem, perpend::c::Shape its_shape) {
    solver = perpend::Solver(problem);  // perpend_solve hands it the options.
    options.hints = {};
    shape = its_shape;
    unknowns = shape.columns;
    constraint_rows = contacts = 0;
    result.reset();
  }
};

namespace perpend::c {
namespace {

/// Turns whatever `body` throws into a code and a message.
template <class Body>
int guarded(perpend_solver* solver, Body body) noexcept {
  if (solver == nullptr) return PERPEND_BAD_INPUT;
  if (solver->in_call) return solver->report(PERPEND_BAD_INPUT, "a solver's own callbacks may not use it");
  solver->in_call = true;
  int code = PERPEND_OK;
  try {
    body();
  } catch (const std::invalid_argument& error) {
    code = solver->report(PERPEND_BAD_INPUT, error.what());
  } catch (const CallbackFailure& error) {
    code = solver->report(PERPEND_CALLBACK_FAILED, error.what());
  } catch (const std::bad_alloc&) {
    code = solver->report(PERPEND_OUT_OF_MEMORY, "out of memory");
  } catch (const std::exception& error) {
    code = solver->report(PERPEND_INTERNAL_ERROR, error.what());
  } catch (...) {
    code = solver->report(PERPEND_INTERNAL_ERROR, "a callback threw an exception");
  }
  solver->in_call = false;
  return code;
}

int code_of(Status status) {
  switch (status) {
    case Status::solved:
      return PERPEND_OK;
    case Status::infeasible:
      return PERPEND_INFEASIBLE;
    case Status::iteration_limit:
      return PERPEND_ITERATION_LIMIT;
    case Status::time_limit:
      return PERPEND_TIME_LIMIT;
    case Status::stalled:
      return PERPEND_STALLED;
    case Status::interrupted:
      return PERPEND_INTERRUPTED;
    case Status::evaluation_error:
      return PERPEND_EVALUATION_ERROR;
  }
  return PERPEND_INTERNAL_ERROR;
}

/// The lower bounds give the problem its size.
Mcp mcp_within(int n, const double* lower, const double* upper) {
  return {.lower = lower != nullptr ? optional_vector(lower, n) : make_vector(n, 0),
          .upper = optional_vector(upper, n)};
}

std::string_view text_named(const std::string& name, const Result& result) {
  if (name == "status") return to_string(result.status);
  if (name == "method") return to_string(result.method);
  if (name == "structure") return result.structure;
  throw std::invalid_argument("unknown text '" + name + "'; choose from status, method, structure");
}

double number_named(const std::string& name, const Result& result) {
  if (name == "residual") return result.residual;
  if (name == "iterations") return result.iterations;
  if (name == "factorizations") return result.factorizations;
  if (name == "seconds") return result.seconds;
  if (name == "products") return result.products;
  throw std::invalid_argument("unknown number '" + name +
                              "'; choose from residual, iterations, factorizations, seconds, products");
}

Vector vector_named(const std::string& name, const Result& result) {
  if (name == "f") return result.f;
  if (name == "multipliers") return result.multipliers;
  if (name == "velocities") return result.velocities;
  if (name == "contacts") {
    Vector states(result.contacts.size());
    std::ranges::transform(result.contacts, states.data(), [](ContactState state) { return static_cast<int>(state); });
    return states;
  }
  if (name != "certificate") {
    throw std::invalid_argument("unknown vector '" + name +
                                "'; choose from f, certificate, multipliers, velocities, contacts");
  }
  if (result.status != Status::infeasible) throw std::invalid_argument("only an infeasible problem has a certificate");
  return result.certificate;
}

}  // namespace
}  // namespace perpend::c

using namespace perpend;
using namespace perpend::c;

const char* perpend_version() { return PERPEND_VERSION; }

perpend_solver* perpend_create() { return new (std::nothrow) perpend_solver; }

void perpend_destroy(perpend_solver* solver) { delete solver; }

const char* perpend_message(const perpend_solver* solver) {
  return solver != nullptr ? solver->message.data() : "solver is NULL";
}

int perpend_set_option(perpend_solver* solver, const char* name, const char* value) {
  return guarded(solver, [&] {
    require_given("name", name != nullptr);
    require_given("value", value != nullptr);
    set_option(solver->options, name, value);
  });
}

int perpend_set_progress(perpend_solver* solver, perpend_progress progress, void* data) {
  return guarded(solver, [&] {
    solver->options.callback = nullptr;
    if (progress == nullptr) return;
    solver->options.callback = [=](const Progress& now) {
      return progress(now.iteration, now.residual, now.seconds, data) == 0;
    };
  });
}

int perpend_set_lcp(perpend_solver* solver, int n, int format, int entries, const int* starts, const int* indices,
                    const double* values, const double* q, const double* lower, const double* upper) {
  return guarded(solver, [&] {
    const Shape shape = square_shape(n);
    Lcp problem{
        .q = required_vector("q", q, n), .lower = optional_vector(lower, n), .upper = optional_vector(upper, n)};
    read_matrix("M", shape, {format, entries, starts, indices}, values, problem.M);
    solver->replace(problem, shape);
  });
}

int perpend_set_vlcp(perpend_solver* solver, int n, const int* block_sizes, int format, int entries, const int* starts,
                     const int* indices, const double* values, const double* q, const double* lower) {
  return guarded(solver, [&] {
    const Shape shape = vertical_shape(n, block_sizes);
    Vlcp problem{.q = required_vector("q", q, shape.rows),
                 .block_sizes = {block_sizes, block_sizes + n},
                 .lower = optional_vector(lower, n)};
    read_matrix("N", shape, {format, entries, starts, indices}, values, problem.N);
    solver->replace(problem, shape);
  });
}

int perpend_set_mcp(perpend_solver* solver, int n, int format, int entries, const int* starts, const int* indices,
                    perpend_function function, perpend_function jacobian, void* data, const double* lower,
                    const double* upper) {
  return guarded(solver, [&] {
    const Shape shape = square_shape(n);
    Mcp problem = mcp_within(n, lower, upper);
    read_functions(n, {format, entries, starts, indices}, function, jacobian, data, problem);
    solver->replace(problem, shape);
  });
}

int perpend_set_mcp_any_pattern(perpend_solver* solver, int n, int format, perpend_function function,
                                perpend_matrix_function jacobian, void* data, const double* lower,
                                const double* upper) {
  return guarded(solver, [&] {
    const Shape shape = square_shape(n);
    Mcp problem = mcp_within(n, lower, upper);
    problem.function = vector_function("function", function, data);
    problem.jacobian = jacobian_function(format, jacobian, data);
    solver->replace(problem, shape);
  });
}

int perpend_set_qp(perpend_solver* solver, int n, int format, int entries, const int* starts, const int* indices,
                   const double* values, const double* q, const double* lower, const double* upper) {
  return guarded(solver, [&] {
    const Shape shape = square_shape(n);
    Qp problem{.q = required_vector("q", q, n), .lower = optional_vector(lower, n), .upper = optional_vector(upper, n)};
    read_matrix("P", shape, {format, entries, starts, indices}, values, problem.P);
    solver->replace(problem, shape);
  });
}

int perpend_set_operator(perpend_solver* solver, int n, perpend_function apply, void* data, const double* q,
                         const double* lower, const double* upper) {
  return guarded(solver, [&] {
    const Shape shape = square_shape(n);
    solver->replace(OperatorLcp{vector_function("apply", apply, data), required_vector("q", q, n),
                                optional_vector(lower, n), optional_vector(upper, n)},
                    shape);
  });
}

int perpend_set_friction(perpend_solver* solver, int contacts, int dimension, int format, int entries,
                         const int* starts, const int* indices, const double* values, const double* q,
                         const double* mu) {
  return guarded(solver, [&] {
    const Shape shape = square_shape(force_count(contacts, dimension));
    Friction problem{.q = required_vector("q", q, shape.rows), .mu = required_vector("mu", mu, contacts)};
    read_matrix("W", shape, {format, entries, starts, indices}, values, problem.W);
    solver->replace(problem, shape);
    solver->contacts = contacts;
  });
}

int perpend_set_global_friction(perpend_solver* solver, int n, int contacts, int dimension, int format, int m_entries,
                                const int* m_starts, const int* m_indices, const double* m_values, int h_entries,
                                const int* h_starts, const int* h_indices, const double* h_values, const double* f,
                                const double* offset, const double* mu) {
  return guarded(solver, [&] {
    const Shape shape = square_shape(n);
    const int forces = force_count(contacts, dimension);
    GlobalFriction problem{.f = required_vector("f", f, n),
                           .offset = optional_vector(offset, forces),
                           .mu = required_vector("mu", mu, contacts)};
    read_matrix("M", shape, {format, m_entries, m_starts, m_indices}, m_values, problem.M);
    read_matrix("H", {n, forces}, {format, h_entries, h_starts, h_indices}, h_values, problem.H);
    solver->replace(problem, shape);
    solver->unknowns = forces;
    solver->contacts = contacts;
  });
}

int perpend_set_hints(perpend_solver* solver, int rows, int dimensions, const double* coordinates,
                      const int* components, int modes, const double* near_null_space) {
  return guarded(solver, [&] {
    solver->current();
    const int n = solver->shape.columns;
    if (rows > n) {
      throw std::invalid_argument("rows is " + std::to_string(rows) + ", but the problem has only " +
                                  std::to_string(n) + " unknowns");
    }
    Hints hints = hints_from(rows, dimensions, coordinates, components, modes, near_null_space);
    validate_hints(hints, n);
    solver->options.hints = std::move(hints);
  });
}

int perpend_update_q(perpend_solver* solver, const double* q) {
  return guarded(solver, [&] { solver->current().update_q(required_vector("q", q, solver->shape.rows)); });
}

int perpend_update_bounds(perpend_solver* solver, const double* lower, const double* upper) {
  return guarded(solver, [&] {
    const int n = solver->unknowns;
    solver->current().update_bounds(optional_vector(lower, n), optional_vector(upper, n));
  });
}

int perpend_update_matrix(perpend_solver* solver, int format, int entries, const int* starts, const int* indices,
                          const double* values) {
  return guarded(solver, [&] {
    Solver& current = solver->current();
    SparseMatrix matrix;
    read_matrix("the matrix", solver->shape, {format, entries, starts, indices}, values, matrix);
    current.update_matrix(matrix);
  });
}

int perpend_update_rows(perpend_solver* solver, int m, int format, int entries, const int* starts, const int* indices,
                        const double* values, const double* row_lower, const double* row_upper) {
  return guarded(solver, [&] {
    Solver& current = solver->current();
    SparseMatrix matrix;
    read_matrix("A", shape_of_rows(m, solver->shape.columns), {format, entries, starts, indices}, values, matrix);
    current.update_rows(matrix, optional_vector(row_lower, m), optional_vector(row_upper, m));
    solver->constraint_rows = m;
  });
}

int perpend_update_row_bounds(perpend_solver* solver, const double* row_lower, const double* row_upper) {
  return guarded(solver, [&] {
    const int m = solver->constraint_rows;
    solver->current().update_row_bounds(optional_vector(row_lower, m), optional_vector(row_upper, m));
  });
}

int perpend_update_mu(perpend_solver* solver, const double* mu) {
  return guarded(solver, [&] { solver->current().update_mu(required_vector("mu", mu, solver->contacts)); });
}

int perpend_update_offset(perpend_solver* solver, const double* offset) {
  return guarded(solver, [&] {
    // Only a problem with contacts can have given the array a length.
    solver->current().update_offset(optional_vector(offset, solver->contacts > 0 ? solver->unknowns : 0));
  });
}

int perpend_solve(perpend_solver* solver, const double* x0, double* x) {
  const int code = guarded(solver, [&] {
    Solver& current = solver->current();
    const int n = solver->unknowns;
    require_given("x", x != nullptr || n == 0);
    current.update_options(solver->options);
    solver->result = x0 != nullptr ? current.solve(optional_vector(x0, n)) : current.solve();
    std::ranges::copy(values_of(solver->result->x), x);
  });
  return code != PERPEND_OK ? code : solver->report(code_of(solver->result->status), solver->result->message);
}

int perpend_get_number(perpend_solver* solver, const char* name, double* value) {
  return guarded(solver, [&] {
    require_given("name", name != nullptr);
    require_given("value", value != nullptr);
    *value = number_named(name, solver->last_result());
  });
}

int perpend_get_text(perpend_solver* solver, const char* name, const char** text) {
  return guarded(solver, [&] {
    require_given("name", name != nullptr);
    require_given("text", text != nullptr);
    solver->last_text = text_named(name, solver->last_result());
    *text = solver->last_text.c_str();
  });
}

int perpend_get_vector(perpend_solver* solver, const char* name, int size, double* values) {
  return guarded(solver, [&] {
    require_given("name", name != nullptr);
    require_given("values", values != nullptr || size == 0);
    const Vector vector = vector_named(name, solver->last_result());
    if (size != vector.size()) {
      throw std::invalid_argument("size is " + std::to_string(size) + ", but " + name + " has " +
                                  std::to_string(vector.size()) + " entries");
    }
    std::ranges::copy(values_of(vector), values);
  });
}
