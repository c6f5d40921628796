% Runs a model as it stands, and prints the responses in period 4 that its last command gave.
addpath /usr/lib/dynare/matlab;
[folder, model_name] = fileparts(argv(){1});
cd(folder);
dynare(model_name, 'noclearall', 'nolog');
if isempty(var_list_)
  var_list_ = M_.endo_names(1:M_.orig_endo_nbr);
end
for shock = M_.exo_names'
  for variable = var_list_'
    field = [variable{1} '_' shock{1}];
    if isfield(oo_.irfs, field)
      printf('\nresponse %s %s %.15g\n', shock{1}, variable{1}, oo_.irfs.(field)(4));
    end
  end
end
