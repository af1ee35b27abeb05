% Each form of the call, against planted solutions and closed forms.

%!function [M, q, lower, upper, x] = planted(side)
%!  rand("state", 1);
%!  n = side^2;
%!  M = gallery("poisson", side);
%!  lower = -rand(n, 1);
%!  upper = rand(n, 1);
%!  wanted = 3 * rand(n, 1) - 1.5;
%!  x = min(max(wanted, lower), upper);
%!  q = x - wanted - M * x;
%!endfunction

%!test # Sparse, dense and as an operator.
%! [M, q, lower, upper, exact] = planted(12);
%! for form = {M, full(M), @(x) M * x}
%!   [x, result] = perpend(form{1}, q, lower, upper);
%!   assert(x, exact, 1e-7);
%!   assert(result.f, M * exact + q, 1e-6);
%!   assert({result.solved, result.status}, {true, "solved"});
%!   assert(result.products > 0, is_function_handle(form{1}));
%! end

%!test # A matrix that is not symmetric keeps its orientation.
%! assert(perpend([2 1; 0 1], [-4 -2]), [1; 2], 1e-9);
%! assert(perpend(sparse([2 1; 0 1]), sparse([-4; -2])), [1; 2], 1e-9);

%!test # Octave's diagonal matrices, permutations and ranges; scalars; and no unknowns.
%! assert(perpend(2 * eye(1e5), -(1:1e5), [], 7), min((1:1e5)' / 2, 7), 1e-9);
%! assert(perpend(eye(2)(:, [2 1]), -(1:2), -Inf), [2; 1], 1e-9);
%! assert(perpend(2, -6, [], [], 5, []), 3, 1e-9);
%! assert(perpend(sparse(2, 2), [1 2]), [0; 0]);
%! assert(perpend([], []), zeros(0, 1));

%!test # Options.
%! [M, q, lower, upper, exact] = planted(30);
%! options = struct("method", "multilevel", "tol", 1e-11, "max_iterations", 1e6, "time_limit", Inf, "threads", int8(2));
%! options.multilevel.strength = 0.5;
%! options.active_set.patience = 4;
%! options.entropy.scale = false;
%! options.linear_solver = [];
%! [x, result] = perpend(M, q, lower, upper, [], options);
%! assert(result.method, "multilevel");
%! assert(max(abs(median([x - lower, M * x + q, x - upper], 2))) < 2e-11);
%! [~, result] = perpend(M, q, lower, upper, exact, struct("tolerance", 1e-9, "max_iterations", 0));
%! assert(result.solved);
%! [~, result] = perpend(M, q, lower, upper, [], struct("max_iterations", 0));
%! assert({result.solved, result.status}, {false, "iteration_limit"});

%!test # Hints.
%! [M, q, lower, upper, exact] = planted(6);
%! hints = struct("coordinates", rand(36, 2), "components", mod(0:35, 2));
%! assert(perpend(M, q, lower, upper, [], hints), exact, 1e-7);
%! assert(perpend(M, q, lower, upper, [], struct("near_null_space", ones(30, 1))), exact, 1e-7);

%!test # A certificate.
%! M = [1 -1; -1 1];
%! [~, result] = perpend(M, [-1 -1]);
%! y = result.certificate;
%! assert(result.status, "infeasible");
%! assert(all(y >= 0) && all(M' * y <= 1e-12 * max(y)) && sum(y) > 0);

%!warning id=perpend:notSolved perpend([1 -1; -1 1], [-1 -1]);

%!test # Quadratic programs, whose bounds are infinite by default.
%! assert(perpend(struct("P", eye(2)), [2 -3]), [-2; 3], 1e-9);
%! [x, result] = perpend(struct("P", speye(2), "A", [1 1; 1 0], "row_upper", [1.5 9]), [-2 -3]);
%! assert([x, result.multipliers], [0.25 1.75; 1.25 0], 1e-8);
%! x = perpend(struct("P", [2 1; 0 2], "A", [1 -1], "row_lower", 1, "row_upper", 1), [0 0], 0);
%! assert(x, [1; 0], 1e-8);
%! [~, result] = perpend(struct("P", eye(2), "A", [1 1], "row_lower", 3), [0 0], [], 1);
%! assert({result.status, size(result.certificate)}, {"infeasible", [3 1]});

%!test # Nonlinear problems, with a sparse or dense Jacobian, or with differences.
%! F = @(p) p - 16 ./ p;
%! for J = {@(p) diag(1 + 16 ./ p.^2), @(p) full(diag(1 + 16 ./ p.^2)), @(p) sparse(diag(1 + 16 ./ p.^2)), []}
%!   assert(perpend(F, J{1}, [], [3 10], 1), [3; 4], 1e-8);
%! end
%! assert(perpend(F, [], [], [3 10], 1, struct("sparsity", speye(2) > 0)), [3; 4], 1e-8);

%!test # The Jacobian's pattern grows.
%! F = @(x) [x(1) - 1 - 50 * max(x(2) - 1, 0); x(2) - 3];
%! [x, result] = perpend(F, @(x) sparse([1, -50 * (x(2) > 1); 0, 1]), [0 0]);
%! assert(x, [101; 3], 1e-7);
%! assert(result.iterations < 20);

%!test # A complex value marks a point outside the domain.
%! assert(perpend(@(x) log(x), [], -Inf, [], 10), 1, 1e-8);

%!test # A handle may solve a problem of its own.
%! assert(perpend(@(x) perpend(2, -x) - 3, [], [], [], 1), 6, 1e-7);

%!test # The examples of the help text and of the manual.
%! eval(regexprep(regexp(get_help_text("perpend"), "Example:[^\n]*(.*)", "tokens"){1}{1}, "\n%", "\n"));
%! assert([result.solved, min(x)], [1, -0.25]);
%! blocks = regexp(fileread("../../docs/octave.md"), "```matlab\n(.*?)```", "tokens");
%! assert(numel(blocks) > 0);
%! for block = blocks
%!   promised = regexp(block{1}{1}, "prints: ([^\n]*)", "tokens");
%!   assert(strsplit(strtrim(evalc(block{1}{1})), "\n"), [promised{:}]);
%! end
