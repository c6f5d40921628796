% Runs each job of jobs.txt (a folder, a model and a file for the answer) in a process of its own. The processes are
% forked after one small model has loaded Dynare, which saves most of the time.
1;

function write_answer(file)
  global M_ oo_ options_
  out = fopen(file, 'w');
  fprintf(out, 'kind,shock,period,variable,value\n');
  levels = oo_.dr.ys;
  if options_.loglinear, levels = exp(levels); end
  residuals = feval([M_.fname '.static'], levels, [oo_.exo_steady_state; oo_.exo_det_steady_state], M_.params);
  fprintf(out, 'residual,,,,%.17g\n', max(abs(residuals)));
  for v = 1:M_.orig_endo_nbr
    name = M_.endo_names{v};
    fprintf(out, 'mean,,,%s,%.17g\n', name, oo_.dr.ys(v));
    if isfield(oo_, 'var'), fprintf(out, 'variance,,,%s,%.17g\n', name, oo_.var(v, v)); end
    for s = 1:M_.exo_nbr * isfield(oo_, 'irfs')
      field = [name '_' M_.exo_names{s}];
      for t = [1 2 8](1:3 * isfield(oo_.irfs, field))
        fprintf(out, 'response,%s,%d,%s,%.17g\n', M_.exo_names{s}, t, name, oo_.irfs.(field)(t));
      end
    end
  end
  fclose(out);
end

function write_line(file, text)
  out = fopen(file, 'w');
  fprintf(out, '%s\n', strtok(text, "\n"));
  fclose(out);
end

function run_job(folder, name, file)
  try
    cd(folder);
    evalin('base', 'clear -global; clear -variables');
    dynare(name, 'noclearall', 'nolog', 'nostrict');
    info = 0;
    if evalin('base', 'exist(''info'', ''var'')'), info = evalin('base', 'info'); end
    if info(1), error('no solution (code %d)', info(1)); end
    write_answer([file '.part']);
    rename([file '.part'], file);
  catch fault
    write_line(file, ['fails: ' fault.message]);
  end
end

function run_all(jobs)
  for job = reshape(jobs(1:end - 1), 3, [])
    child = fork();
    if child == 0
      run_job(job{:});
      exec('true', {});
    end
    waitpid(child);
    if ~exist(job{3}, 'file'), write_line(job{3}, 'fails: out of time'); end
  end
end

addpath /usr/lib/dynare/matlab;
write_line('warm.mod', 'var y; varexo e; model; y = 0.5*y(-1) + 0.1*exp(y(+1)) + e; end; steady; check; shocks; var e = 1; end; stoch_simul(order=1, nograph);');
dynare('warm', 'noclearall', 'nolog');
run_all(strsplit(fileread('jobs.txt'), "\n"));
