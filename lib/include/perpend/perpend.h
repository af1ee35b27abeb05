/* Perpend's C interface, in C99. perpend.f90 declares the same for Fortran, and docs/c.md describes both.
 *
 *   perpend_solver* solver = perpend_create();
 *   int code = perpend_set_lcp(solver, n, PERPEND_CSR, entries, starts, indices, values, q, NULL, NULL);
 *   if (code == PERPEND_OK) code = perpend_solve(solver, NULL, x);
 *   if (code != PERPEND_OK) puts(perpend_message(solver));
 *   perpend_destroy(solver);
 *
 * Arrays are copied, so they may be changed or freed after a call. A call that is refused changes nothing. One solver
 * serves one thread at a time, and separate solvers are independent. */
#ifndef PERPEND_PERPEND_H
#define PERPEND_PERPEND_H

#include "export.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What every function that returns an int returns. Only perpend_solve gives the positive codes. */
enum {
  PERPEND_OK = 0, /* From perpend_solve: solved. */
  PERPEND_INFEASIBLE = 1,
  PERPEND_ITERATION_LIMIT = 2,
  PERPEND_TIME_LIMIT = 3,
  PERPEND_STALLED = 4,
  PERPEND_INTERRUPTED = 5,
  PERPEND_EVALUATION_ERROR = 6,
  PERPEND_BAD_INPUT = -1,
  PERPEND_OUT_OF_MEMORY = -2,
  PERPEND_CALLBACK_FAILED = -3,
  PERPEND_INTERNAL_ERROR = -4
};

/* A matrix is passed as (format, entries, starts, indices, values). `starts` has one element more than there are
 * columns (CSC) or rows (CSR), and the other two have `entries`. Indices may be unsorted, and duplicates are summed. */
enum { PERPEND_CSC = 0, PERPEND_CSR = 1, PERPEND_CSC_ONE_BASED = 2, PERPEND_CSR_ONE_BASED = 3 };

typedef struct perpend_solver perpend_solver;

/* Writes F(x), the Jacobian's values or an operator's product to `out`, which arrives zero. NaN or infinity in F means
 * that x lies outside its domain. Return 0; anything else ends the solve with PERPEND_CALLBACK_FAILED. */
typedef int (*perpend_function)(int n, const double* x, double* out, void* data);
/* Points its four results at the Jacobian's arrays, which must last until the next callback. It returns likewise. */
typedef int (*perpend_matrix_function)(int n, const double* x, int* entries, const int** starts, const int** indices,
                                       const double** values, void* data);
/* Called after every iteration. Return 0; anything else ends the solve with PERPEND_INTERRUPTED. */
typedef int (*perpend_progress)(int iteration, double residual, double seconds, void* data);

/* As "major.minor.patch". */
PERPEND_API const char* perpend_version(void);

/* Returns NULL if there is no memory. */
PERPEND_API perpend_solver* perpend_create(void);
/* Accepts NULL. Not to be called from the solver's own callbacks. */
PERPEND_API void perpend_destroy(perpend_solver* solver);
/* Why the last refused call was refused, or how the last solve ended, whichever came later. It counts rows, columns
 * and array elements from 0, and is valid until the next call on this solver. */
PERPEND_API const char* perpend_message(const perpend_solver* solver);

/* The names are "method", "tolerance", "linear_solver", "max_iterations", "time_limit", "threads", and the methods'
 * parameters, such as "multilevel.strength". The value "none" lifts a tolerance or a limit. */
PERPEND_API int perpend_set_option(perpend_solver* solver, const char* name, const char* value);
/* NULL removes it. */
PERPEND_API int perpend_set_progress(perpend_solver* solver, perpend_progress progress, void* data);

/* Each of these replaces the solver's problem and its hints, and keeps its options. A NULL `lower` means 0, and a
 * NULL `upper` +infinity. A bound of magnitude 1e20 or more is infinite. */

/* F(x) = Mx + q, where M is n by n. */
PERPEND_API int perpend_set_lcp(perpend_solver* solver, int n, int format, int entries, const int* starts,
                                const int* indices, const double* values, const double* q, const double* lower,
                                const double* upper);
/* A vertical LCP. N has n columns, and N and q have as many rows as the n block sizes sum to. */
PERPEND_API int perpend_set_vlcp(perpend_solver* solver, int n, const int* block_sizes, int format, int entries,
                                 const int* starts, const int* indices, const double* values, const double* q,
                                 const double* lower);
/* A nonlinear problem. The pattern marks where the Jacobian can be nonzero, and `jacobian` writes its `entries` values
 * in that order. With a NULL `jacobian`, finite differences stand in, and `starts` may be NULL for no pattern. */
PERPEND_API int perpend_set_mcp(perpend_solver* solver, int n, int format, int entries, const int* starts,
                                const int* indices, perpend_function function, perpend_function jacobian, void* data,
                                const double* lower, const double* upper);
/* The same for a Jacobian whose pattern may change from call to call. */
PERPEND_API int perpend_set_mcp_any_pattern(perpend_solver* solver, int n, int format, perpend_function function,
                                            perpend_matrix_function jacobian, void* data, const double* lower,
                                            const double* upper);
/* Minimize x'Px/2 + q'x, where P is n by n, and whole or one triangle. Here a NULL `lower` means -infinity. It has no
 * rows until perpend_update_rows gives it some. */
PERPEND_API int perpend_set_qp(perpend_solver* solver, int n, int format, int entries, const int* starts,
                               const int* indices, const double* values, const double* q, const double* lower,
                               const double* upper);
/* F(x) = Mx + q, where M is symmetric and positive semidefinite, and `apply` writes Mx for any x. */
PERPEND_API int perpend_set_operator(perpend_solver* solver, int n, perpend_function apply, void* data, const double* q,
                                     const double* lower, const double* upper);
/* Coulomb friction with u = Wr + q. Each contact has `dimension` unknowns, 2 or 3, with its normal first, and one
 * coefficient in `mu`. A solve's x is r. */
PERPEND_API int perpend_set_friction(perpend_solver* solver, int contacts, int dimension, int format, int entries,
                                     const int* starts, const int* indices, const double* values, const double* q,
                                     const double* mu);
/* The same with Mv = Hr + f and u = H'v + offset, where M is n by n and H has n rows. Both are in `format`. A NULL
 * `offset` means 0. Hints describe v. */
PERPEND_API int perpend_set_global_friction(perpend_solver* solver, int n, int contacts, int dimension, int format,
                                            int m_entries, const int* m_starts, const int* m_indices,
                                            const double* m_values, int h_entries, const int* h_starts,
                                            const int* h_indices, const double* h_values, const double* f,
                                            const double* offset, const double* mu);

/* Replaces the hints on the present problem's first `rows` unknowns; they change the speed, never the answer. For each
 * unknown in turn, `coordinates` has the `dimensions` numbers of its node's position, and `components` its direction:
 * 0, 1 or 2, or -1 if it is no displacement. `near_null_space` has `modes` vectors of length `rows`, one after another.
 * Each of the three may be NULL. */
PERPEND_API int perpend_set_hints(perpend_solver* solver, int rows, int dimensions, const double* coordinates,
                                  const int* components, int modes, const double* near_null_space);

/* These keep the ordering, the analysis and the last solution. Only the bounds apply to a nonlinear problem. */
PERPEND_API int perpend_update_q(perpend_solver* solver, const double* q);
/* Replaces both. */
PERPEND_API int perpend_update_bounds(perpend_solver* solver, const double* lower, const double* upper);
/* Of the same shape, with any pattern. Of a quadratic program, P. */
PERPEND_API int perpend_update_matrix(perpend_solver* solver, int format, int entries, const int* starts,
                                      const int* indices, const double* values);
/* Replaces a quadratic program's rows by row_lower <= Ax <= row_upper, where A is m by n. A NULL bound is infinite. */
PERPEND_API int perpend_update_rows(perpend_solver* solver, int m, int format, int entries, const int* starts,
                                    const int* indices, const double* values, const double* row_lower,
                                    const double* row_upper);
/* Replaces both. */
PERPEND_API int perpend_update_row_bounds(perpend_solver* solver, const double* row_lower, const double* row_upper);
/* For friction. Of a global problem, perpend_update_q sets f and perpend_update_matrix sets M. */
PERPEND_API int perpend_update_mu(perpend_solver* solver, const double* mu);
PERPEND_API int perpend_update_offset(perpend_solver* solver, const double* offset);

/* Starts from x0 or, if that is NULL, from the last solve's point. Unless the code is negative, x gets the solution or
 * the best point found. x0 and x may be the same array. */
PERPEND_API int perpend_solve(perpend_solver* solver, const double* x0, double* x);

/* Of the last solve: "residual", "iterations", "factorizations", "seconds" or an operator's "products". */
PERPEND_API int perpend_get_number(perpend_solver* solver, const char* name, double* value);
/* Of the last solve: "status", "method" or "structure". The text is valid until the next call on this solver. */
PERPEND_API int perpend_get_text(perpend_solver* solver, const char* name, const char** text);
/* Of the last solve: "f", with as many values as the matrix has rows, or the "certificate" of PERPEND_INFEASIBLE, with
 * n. A quadratic program has m "multipliers" too, and a certificate of n + m. With friction "f" is u, "velocities" is
 * v, and "contacts" has 0 for each that is open, 1 if it sticks and 2 if it slides. `size` is the length of `values`,
 * which must be just that. */
PERPEND_API int perpend_get_vector(perpend_solver* solver, const char* name, int size, double* values);

#ifdef __cplusplus
}
#endif
#endif
