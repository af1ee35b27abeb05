function varargout = perpend(varargin)
%PERPEND  Solve a complementarity problem or a convex quadratic program.
%
%   [x, result] = perpend(M, q, lower, upper, x0, options)
%
%   Finds lower <= x <= upper such that each F_i(x) is >= 0 where x_i is at its
%   lower bound, <= 0 at its upper bound, and 0 in between. The first two
%   arguments say what F is:
%
%     perpend(M, q, ...)        F(x) = M*x + q, with a sparse or dense M
%     perpend(@apply, q, ...)   F(x) = apply(x) + q, where apply is linear,
%                               symmetric and positive semidefinite
%     perpend(@F, @J, ...)      A nonlinear F, and its Jacobian J(x)
%     perpend(@F, [], ...)      The same by finite differences
%     perpend(program, q, ...)  Minimize x'*P*x/2 + q'*x subject to
%                               row_lower <= A*x <= row_upper and the bounds.
%                               The struct has those four fields, or P alone.
%
%   lower, upper and x0 are vectors or scalars. Left out or [], they are 0, Inf
%   and 0; but every bound of a program is then infinite. A nonlinear problem
%   takes its size from them. All numbers are real, and of class double.
%
%   options is a struct with any of these fields:
%
%     tolerance, tol   The largest natural residual that counts as solved.
%                      Without it the test is free of units, to nine digits.
%     method           'auto', 'multilevel', 'active-set', 'lemke', ...
%     linear_solver    'auto', 'cholmod', 'umfpack', 'band' or 'iterative'
%     max_iterations, time_limit (in seconds), threads
%     sparsity         Where the Jacobian can be nonzero, for differences
%     coordinates, components, near_null_space
%                      Hints for elasticity, with a row for each unknown
%     multilevel, ...  A struct of that method's parameters
%
%   x is the solution, or else the best point found. result has these fields:
%
%     solved, status, message   Whether x is a solution, and if not, why
%     f, residual               F(x), and the natural residual
%     multipliers               Of a program's rows: f = P*x + q + A'*multipliers
%     certificate               The proof, if the status is 'infeasible'
%     iterations, factorizations, products, seconds, method, structure
%
%   Without result, an x that is no solution gives the warning perpend:notSolved.
%
%   Example: a string that is pulled down onto a floor.
%
%     n = 99;
%     M = spdiags(ones(n, 1) * [-1 2 -1], -1:1, n, n);
%     [x, result] = perpend(M, 8e-4 * ones(n, 1), -0.25);

% The MEX file of this name takes precedence, so this runs only where there is none.
error('perpend:notBuilt', 'perpend has no MEX file for this program; see docs/octave.md');
end
