% One chain of Dynare's sampler, from a mode that is found first and not timed. The scale is 2.38 over the root of the
% number of parameters. It prints the seconds, and then the second half of each parameter's draws.
addpath /usr/lib/dynare/matlab;
[folder, name] = fileparts(argv(){1});
cd(folder);
text = regexprep(fileread([name '.mod']), ', *(smoother|forecast=\d+)\>', '');
out = fopen('timed.mod', 'w');
fprintf(out, '%s\nstarted = tic;\n', text);
fprintf(out, ['estimation(datafile=''closed_data.csv'', mode_file=''timed/Output/timed_mode'', mode_compute=0, mh_replic=%s, ' ...
              'mh_nblocks=1, mh_jscale=0.636, plot_priors=0, nograph, nodiagnostic, no_posterior_kernel_density) y;\n'], argv(){2});
fprintf(out, 'elapsed = toc(started);\n');
fclose(out);
evalc('dynare(''timed'', ''noclearall'', ''nolog'')');
draws = load('timed/metropolis/timed_mh1_blck1.mat').x2;
printf('\n%s\n', sprintf('%.15g ', elapsed, draws(end / 2 + 1:end, :)));
