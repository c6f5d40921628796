// estpipe estimate newest_first.mod --threads 1 --out out
// Right: sort the rows (x: -1.39 in 2007Q1), or refuse as for 2006Q4, 2006Q3. Also with --data newest_first.xlsx.
var x z y p;
varexo ex ez;
parameters rho phi kappa pbar;
rho = 0.7; phi = 0.4; kappa = 0.3; pbar = 2;
model(linear);
  x = rho*x(-1) + ex;
  z = phi*z(-1) + 0.2*z(+1) + kappa*x + ez;
  y = x;
  p = pbar + z;
end;
shocks; var ex; stderr 1; var ez; stderr 0.5; end;
estimated_params;
  rho, beta_pdf, 0.6, 0.2;
end;
varobs y p;
estimation(datafile='newest_first.csv', forecast=2, mh_replic=0) x;
