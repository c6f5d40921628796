% Runs the estimation of the model named by the first argument, in the current folder, and writes NAME.expected.csv:
% the point that Dynare ends at, the log posterior there, and each prior's log density there.
addpath /usr/lib/dynare/matlab;
model_name = argv(){1};
dynare(model_name, 'noclearall', 'nolog');
point = get_all_parameters(estim_params_, M_);
options_.qz_criterium = 1 + merge(options_.lik_init == 1, -1e-6, 1e-6);
bounds = struct('lb', point - 1, 'ub', point + 1);
value = -dsge_likelihood(point, dataset_, dataset_info, options_, M_, estim_params_, bayestopt_, bounds, oo_);
out = fopen([model_name '.expected.csv'], 'w');
fprintf(out, 'kind,name,value\nfit,log_posterior_mode,%.17g\n', value);
for k = 1:numel(point)
  name = regexprep(bayestopt_.name{k}, '^corr (\w+), *(\w+)$', 'corr($1,$2)');
  if k <= estim_params_.nvx + estim_params_.nvn
    name = ['stderr(' name ')'];
  end
  fprintf(out, 'mode,"%s",%.17g\n', name, point(k));
  b = bayestopt_;
  if b.pshape(k) > 0
    fprintf(out, 'prior,"%s",%.17g\n', name, priordens(point(k), b.pshape(k), b.p6(k), b.p7(k), b.p3(k), b.p4(k), 1));
  end
end
fclose(out);
