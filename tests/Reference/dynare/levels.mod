// A made-up model with a shock whose mean is not zero, and with several shocks blocks.
var y z;
varexo spending u;
parameters rho;
rho = 0.9;
rho
  = 0.5;

model(linear);
y = 1 + rho*y(-1) + spending;
z = 0.4*z(+1) + y + u + 0.1*spending(-1);
end;

initval; spending = 20; y = 42; end;
steady;

shocks; corr spending, u = 0.5; var spending; stderr 1; var u; stderr 2; end;
shocks; var spending; stderr 3; end;

stoch_simul(order=1, irf=6, nograph);
