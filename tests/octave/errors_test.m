% Bad arguments and failing handles raise errors, and leave the host in order.

%!shared M, q
%! M = [2 -1; -1 2];
%! q = [-1; -1];

%!error <the call is> perpend(M)
%!error <the call is> perpend(M, q, [], [], [], [], [])
%!error <the call is> [a, b, c] = perpend(M, q)

%!test # Every argument refuses every other class.
%! others = {single(1), 1i, sparse(1i), true, sparse(true), int32(1), "a", {1}, {}, ones(1, 1, 2), containers.Map()};
%! for other = others
%!   for place = 1:6
%!     given = {2, -1, 0, 9, 0, struct()};
%!     given(place) = other;
%!     try
%!       perpend(given{:});
%!       identifier = "none";
%!     catch failure
%!       identifier = failure.identifier;
%!     end
%!     assert(identifier, "perpend:badInput");
%!   end
%! end

%!error <M is a 2-by-2 complex double, but must be a real array> perpend(M * 1i, q)
%!error <M is a 2-by-3 double, but must be square> perpend(ones(2, 3), q)
%!error <M has more rows> perpend(sparse(3e9, 1), q)
%!error <q is a 3-by-1 double, but must be a vector of length 2> perpend(M, [q; 1])
%!error <q is a 0-by-0 double> perpend(M, [])
%!error <q is a function handle> perpend(M, @sin)
%!error <q is a 2-by-2 double, but must be a row or a column> perpend(eye(4), M)
%!error <upper is a 1-by-3> perpend(M, q, 0, 1:3)
%!error <x0 is a 1-by-3> perpend(M, q, 0, [], 1:3)

% Messages count from 1.
%!error <M\(1, 2\) is NaN> perpend([1 NaN; 0 1], q)
%!error <q\(10\) is infinite> perpend(eye(10), [1:9, Inf])
%!error <x0\(2\) is NaN> perpend(M, q, [], [], [0 NaN])
%!error <lower\(2\) = 3 exceeds upper\(2\) = 2> perpend(M, q, [0 3], 2)
%!warning <Entry 2 of> perpend(@(x) x .* [1; NaN], q);
%!warning <row 2 of A\.> perpend(struct("P", M, "A", M, "row_lower", [-9 9]), q, 0, 1);
%!error <row 2 of M> perpend([1 0; realmax realmax], q)
%!error <coordinates\(2, 1\) is NaN> perpend(M, q, [], [], [], struct("coordinates", [0 0; NaN 0], "components", [0 1]))

%!error <unknown option 'TolX'> perpend(M, q, [], [], [], struct("TolX", []))
%!error <unknown method 'guess%s'> perpend(M, q, [], [], [], struct("method", "guess%s"))
%!error <unknown parameter 'multilevel.colour'> perpend(M, q, [], [], [], struct("multilevel", struct("colour", 1)))
%!error <max_iterations is '1.5'> perpend(M, q, [], [], [], struct("max_iterations", 1.5))
%!error <tolerance> perpend(M, q, [], [], [], struct("tol", NaN))
%!error <a string or a real scalar> perpend(M, q, [], [], [], struct("tol", [1 2]))
%!error <options is a 1-by-2 struct> perpend(M, q, [], [], [], struct("tol", {1, 2}))
%!error <only for a nonlinear problem> perpend(M, q, [], [], [], struct("sparsity", M))
%!error <components\(2\) is 3> perpend(M, q, [], [], [], struct("components", [0 3]))
%!error <three columns> perpend(M, q, [], [], [], struct("coordinates", ones(2, 4)))
%!error <as tall as the other hints> perpend(M, q, [], [], [], struct("components", 0, "coordinates", M))
%!error <options.coordinates is a 1-by-1 cell> perpend(M, q, [], [], [], struct("coordinates", {{1}}))

%!error <P is missing> perpend(struct("A", M), q)
%!error <the field 'b'> perpend(struct("P", M, "b", 1), q)
%!error <0-by-0 struct> perpend(struct("P", {}), q)
%!error <but no A> perpend(struct("P", M, "row_upper", 1), q)
%!error <as wide as P> perpend(struct("P", M, "A", 1), q)
%!error <row_upper is a 1-by-3> perpend(struct("P", M, "A", M, "row_upper", 1:3), q)
%!error <P\(1, 1\)> perpend(struct("P", -M), q)

%!function nothing(x)
%!endfunction
%!function varargout = silent(x)
%!  varargout = {};
%!endfunction

%!error <all three are empty> perpend(@(x) x, [])
%!error id=mine:function perpend(@(x) error("mine:function", "no"), [], q)
%!error id=mine:jacobian perpend(@(x) x - 1, @(x) error("mine:jacobian", "no"), q)
%!error id=mine:operator perpend(@(x) error("mine:operator", "no"), q)
%!error <too many outputs> perpend(@nothing, q)
%!error <M\(x\) is> perpend(@silent, q)
%!error <M\(x\) is a 1-by-1 double> perpend(@(x) 1, q)
%!error <M\(x\) is a 2-by-1 complex> perpend(@(x) x + 1i, q)
%!error <F\(x\) is a 4-by-1 double> perpend(@(x) [x; x], [], q)
%!error <F\(x\) is a 2-by-1 single> perpend(@single, [], q)
%!error <F\(x\) was complex> perpend(@(x) x + 1i, [], q)
%!error <J\(x\) is a 2-by-1 double, but must be 2-by-2> perpend(@(x) x - 1, @(x) x, q)
%!error <sparsity is a 3-by-3> perpend(@(x) x, [], q, [], [], struct("sparsity", eye(3)))
