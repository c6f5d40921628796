% Times Dynare's log posterior at a model's initial values. The model is run once, untimed, in a scratch folder.
% Its iteration stops at Dynare's default tolerance.
addpath /usr/lib/dynare/matlab;
[source, model_name] = fileparts(argv(){1});
cd(argv(){2});
copyfile(fullfile(source, 'closed_data.csv'), '.');
out = fopen([model_name '.mod'], 'w');
fputs(out, regexprep(fileread(argv(){1}), 'discretionary_tol=[^,]*, ', ''));
fclose(out);
evalc('dynare(model_name, ''noclearall'', ''nolog'')');
point = get_all_parameters(estim_params_, M_);
options_.qz_criterium = 1 - 1e-6;
bounds = struct('lb', point - 1, 'ub', point + 1);
best = Inf;
for turn = 1:5
  started = tic;
  for repetition = 1:10
    value = -dsge_likelihood(point, dataset_, dataset_info, options_, M_, estim_params_, bayestopt_, bounds, oo_);
  end
  best = min(best, toc(started) / 10);
end
printf('\n%.15g %.15g\n', best, value);
