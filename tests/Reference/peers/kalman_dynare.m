% Run in a copy of tests/Reference/kalman. Writes dynare.csv: for each case of gap.mod, Dynare's decision rule,
% likelihood, updated and smoothed variables with their deviations, smoothed shocks and forecast.
addpath /usr/lib/dynare/matlab
function put(file, label, name, values)
  for row = 1:rows(values)
    fprintf(file, '%s,%s,%s\n', label, name, strtrim(sprintf('%.12g ', values(row, :))));
  end
end
function values = gather(results, names)
  values = cell2mat(cellfun(@(name) results.(name)(:), names(:)', 'UniformOutput', false))';
end
function record(label, root, errors, changing, options)
  global M_ oo_ options_ dataset_ dataset_info estim_params_ bayestopt_
  text = sprintf('@#define root = %g\n@#define errors = %d\n@#define changing = %d\n@#define options = "%s"\n', ...
                 root, errors, changing, options);
  file = fopen(['gap_' label '.mod'], 'w'); fputs(file, [text fileread('gap.mod')]); fclose(file);
  evalin('base', ['dynare gap_' label ' noclearall nolog']);
  own = M_.endo_names(1:M_.orig_endo_nbr);
  back = oo_.dr.inv_order_var;
  options_.qz_criterium = 1 + merge(root < 1, -1e-6, 1e-6);
  file = fopen('dynare.csv', 'a');
  put(file, label, 'transition', oo_.dr.ghx(back, :));
  put(file, label, 'impact', oo_.dr.ghu(back, :));
  put(file, label, 'states', oo_.dr.state_var(:)' - 1);
  put(file, label, 'likelihood', -dsge_likelihood(0.1, dataset_, dataset_info, options_, M_, estim_params_, ...
                                                  bayestopt_, struct('lb', 0, 'ub', 1), oo_));
  put(file, label, 'updated', gather(oo_.UpdatedVariables, own));
  put(file, label, 'smoothed', gather(oo_.SmoothedVariables, own));
  put(file, label, 'shocks', gather(oo_.SmoothedShocks, M_.exo_names));
  put(file, label, 'variances', cell2mat(arrayfun(@(k) squeeze(oo_.Smoother.State_uncertainty(k, k, :))', ...
                                                  (1:numel(own))', 'UniformOutput', false)));
  put(file, label, 'forecast', gather(oo_.forecast.Mean, own));
  fclose(file);
  evalin('base', 'clear -global');
end
file = fopen('dynare.csv', 'w'); fputs(file, "case,name,values\n"); fclose(file);
record('stationary', 0.9, 0, 0, 'lik_init=1');
record('correlated', 0.9, 2, 0, 'lik_init=1, presample=3');
record('wide', 1, 1, 0, 'lik_init=2, presample=2');
record('diffuse', 1, 1, 0, 'diffuse_filter');
record('diffuse_presample', 1, 0, 0, 'diffuse_filter, presample=1');
record('changing', 0.9, 1, 1, 'heteroskedastic_filter');
record('changing_diffuse', 1, 0, 1, 'diffuse_filter, heteroskedastic_filter');
