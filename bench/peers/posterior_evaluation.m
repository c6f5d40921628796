% Dynare's log posterior at the initial values, or at the mode file's. Nothing else in the model's file is run.
addpath /usr/lib/dynare/matlab;
[folder, name] = fileparts(argv(){1});
cd(folder);
text = regexprep(fileread([name '.mod']), {'mode_compute=\d+', ', *(smoother|forecast=\d+|tex)\>', 'shock_decomposition[^;]*;'}, ...
                 {'mode_compute=0', '', ''});
out = fopen('timed.mod', 'w');
fputs(out, text);
fclose(out);
evalc('dynare(''timed'', ''noclearall'', ''nolog'')');
point = get_all_parameters(estim_params_, M_);
bounds = struct('lb', point - 1, 'ub', point + 1);
options_.qz_criterium = 1 + merge(options_.lik_init == 1, -1e-6, 1e-6);
seconds = Inf;
for repetition = 1:5
  started = cputime;
  for k = 1:20
    value = -dsge_likelihood(point, dataset_, dataset_info, options_, M_, estim_params_, bayestopt_, bounds, oo_);
  end
  seconds = min(seconds, (cputime - started) / 20);
end
printf('\n%.15g %.15g\n', seconds, value);
