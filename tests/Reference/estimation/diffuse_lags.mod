// The exact diffuse start, with one state that only an observed variable needs, and one that only another needs.
var x w z q y level spare;
varexo ex ew;
parameters rho;
rho = 0.5;
model(linear);
  x = rho*x(-1) + ex;
  w = w(-1) + ew;
  z = 2*w + x;
  q = 3*w;
  y = x;
  level = w + z(-1);
  spare = q(-2);
end;
shocks; var ex; stderr 1; var ew; stderr 0.3; end;
estimated_params; rho, beta_pdf, 0.5, 0.2; end;
varobs y level;
estimation(datafile='gaps.csv', first_obs=4, diffuse_filter, mode_compute=0, mh_replic=0, cova_compute=0, plot_priors=0, nograph) x;
