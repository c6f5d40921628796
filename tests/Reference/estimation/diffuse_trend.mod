// A double unit root and a single one under the exact diffuse start, with a long lag and observed static variables.
var x w slope m y level;
varexo ex ew es em;
parameters rho;
rho = 0.5;
model(linear);
  x = rho*x(-1) + 0.2*(w(-1) - w(-2)) + ex;
  w = w(-1) + slope(-1) + ew;
  slope = slope(-1) + es;
  m = m(-1) + em;
  y = x + 2*m;
  level = 3*w + x;
end;
shocks; var ex; stderr 1; var ew; stderr 0.3; var es; stderr 0.05; var em; stderr 0.2; end;
estimated_params; rho, beta_pdf, 0.5, 0.2; end;
varobs y level;
estimation(datafile='gaps.csv', first_obs=4, diffuse_filter, mode_compute=0, mh_replic=0, cova_compute=0, plot_priors=0, nograph) x;
