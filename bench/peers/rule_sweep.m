% The usual loop: Dynare runs once for each form of rule, untimed, and stoch_simul then runs for each set of values.
addpath /usr/lib/dynare/matlab;
job = jsondecode(fileread(argv(){1}));
template = fileread(argv(){2});
cd(fileparts(argv(){1}));
forms = arrayfun(@(rule) sprintf('%s%d', rule.family, rule.horizon + 1), job.rules, 'UniformOutput', false);
answers = zeros(2, numel(job.rules), numel(job.models));
elapsed = 0;
for form = unique(forms)'
  members = find(strcmp(forms, form{1}))';
  signals = struct('taylor', 'pi(-1)', 'ball', '(pi(-1) - mu*q(-1))', ...
                   'forecast', sprintf('EXPECTATION(-1)(pi(+%d))', job.rules(members(1)).horizon));
  text = strrep(template, 'theta*pi(-1)', ['theta*' signals.(job.rules(members(1)).family)]);
  out = fopen([form{1} '.mod'], 'w');
  fputs(out, strrep(text, 'irf=20', 'irf=0, noprint, nocorr, nodecomposition, ar=0'));
  fclose(out);
  evalc('dynare(form{1}, ''noclearall'', ''nolog'')');
  started = tic;
  for m = 1:numel(job.models)
    for name = fieldnames(job.models(m))'
      set_param_value(name{1}, job.models(m).(name{1}));
    end
    for r = members
      M_.params(end - 2:end) = job.rules(r).coefficients;
      [info, oo_] = stoch_simul(M_, options_, oo_, {'pi'; 'h'});
      answers(:, r, m) = merge(info(1) == 0, diag(oo_.var), [Inf; Inf]);
    end
  end
  elapsed += toc(started);
end
printf('\n%s\n', lower(sprintf('%.15g ', elapsed, answers)));
