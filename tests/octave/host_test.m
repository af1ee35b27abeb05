% Ctrl-C, clear and memory. Those that could end or upset the host have an Octave of their own.

%!function printed = typed(varargin)
%!  script = tempname();
%!  file = fopen(script, "w");
%!  fprintf(file, "%s\n", "crash_dumps_octave_core(false);", varargin{:});
%!  fclose(file);
%!  [code, printed] = system(sprintf("'%s' --norc --no-history --quiet --interactive --path '%s' < '%s' 2>&1", ...
%!                                   program_invocation_name(), fileparts(which("perpend")), script));
%!  delete(script);
%!  assert(code == 0, printed);
%!endfunction

%!test # Ctrl-C in a handle returns to the prompt.
%! printed = typed("function f = F(x), kill(getpid(), 2); pause(60); f = x; end", ...
%!                 "perpend(@F, [], 1); disp finished", "fprintf('then %g\\n', perpend(2, -6))");
%! assert(isempty(strfind(printed, "finished")) && !isempty(strfind(printed, "then 3")), printed);

%!test # Ctrl-C stops a long solve that has no handle, well before its limit.
%! printed = typed("n = 3e5; M = spdiags(ones(n, 1) * [-1 2 -1], -1:1, n, n);", ...
%!                 "options = struct('method', 'mprgp', 'time_limit', 100); tic;", ...
%!                 "system(sprintf('sleep 0.5; kill -INT %d', getpid()), false, 'async'); perpend(M, -ones(n, 1), [], [], [], options);", ...
%!                 "fprintf('then %g %d\\n', perpend(2, -6), toc < 100)");
%! assert(isempty(strfind(printed, "not a solution")) && !isempty(strfind(printed, "then 3 1")), printed);

%!test # clear, inside a handle and after threads have run.
%! printed = typed("function f = F(x), mlock; f = x - 2; clear perpend; clear -f; end", ...
%!                 "fprintf('first %g\\n', perpend(@F, [], 1));", ...
%!                 "perpend(gallery('poisson', 200), -ones(4e4, 1), 0, 9, [], struct('threads', 2)); clear all", ...
%!                 "fprintf('then %g\\n', perpend(2, -6))");
%! assert(!isempty(strfind(printed, "first 2")) && !isempty(strfind(printed, "then 3")), printed);

%!function fail_in_every_way(n)
%!  M = speye(n);
%!  q = -ones(n, 1);
%!  calls = {@() perpend(M, q, [], [], NaN), @() perpend(M, q, [], [], 1:2), @() perpend(@(x) error("no"), q), ...
%!           @() perpend(@(x) x + q, @(x) M(:, 2:end), q), @() perpend(struct("P", M, "A", M, "row_lower", NaN), q)};
%!  for call = calls
%!    fail("call{1}()");
%!  end
%!endfunction

%!testif ; isunix() && !ismac() # Failures leave no memory behind: a leak of one vector a round would be 32 MB.
%! megabytes = @() memory().ram_used_octave / 1e6;
%! for round = 1:45
%!   fail_in_every_way(1e5);
%!   if (round == 5) before = megabytes(); end
%! end
%! assert(megabytes() - before < 16);
