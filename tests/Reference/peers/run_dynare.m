% Runs the model named by the first argument, in the current folder, and writes its results to NAME.csv.
addpath /usr/lib/dynare/matlab;
model_name = argv(){1};
dynare(model_name, 'noclearall', 'nolog');
out = fopen([model_name '.csv'], 'w');
fprintf(out, 'kind,shock,period,variable,value\n');
for v = 1:M_.orig_endo_nbr
  name = M_.endo_names{v};
  fprintf(out, 'variance,,,%s,%.17g\n', name, oo_.var(v, v));
  for s = 1:M_.exo_nbr
    field = [name '_' M_.exo_names{s}];
    if ~isnan(oo_.var(v, v)) && M_.exo_nbr > 1
      fprintf(out, 'share,%s,,%s,%.17g\n', M_.exo_names{s}, name, oo_.variance_decomposition(v, s));
    end
    for t = 1:options_.irf * isfield(oo_.irfs, field)
      fprintf(out, 'response,%s,%d,%s,%.17g\n', M_.exo_names{s}, t, name, oo_.irfs.(field)(t));
    end
  end
  fprintf(out, 'mean,,,%s,%.17g\n', name, oo_.steady_state(v));
end
fclose(out);
