/* A made-up New Keynesian model that uses
   each supported feature; a semicolon here is harmless. */
var y $y$ (long_name='output; a gap, in %'), infl $\pi$, rate u k spread;
varexo e_y e_u $\varepsilon^u$ e_r;
predetermined_variables k;
parameters beta sigma kappa rho
           inertia;

share = 0.75; % a MATLAB variable
beta = 1/1.01;
sigma = max(1, sqrt(4));
kappa = (1 - share)*(1 - beta*share)/share;
rho = exp(-0.7);
inertia = rho^2 + 0.3;

model(linear);
# slope = 1/sigma;
# real = rate - infl(+1);
[name='IS', source='a test']
y = 0.6*y(1) + 0.2*y(-1) + 0.1*y(-3) - slope*real + e_y + 0.3*e_y(-2);
infl = beta*infl(+1) + kappa*y + u; // the Phillips curve
rate = inertia*rate(-1) + (1 - inertia)*(1.8*infl(+2) + 0.3*EXPECTATION(-1)(y(+1) + infl) + 0.2*y) + e_r;
u - rho*u(-1) - e_u;
k(+1) = 0.9*k + 0.1*y + 0.05;
spread = rate(+3) - rate + e_r(+1);
end;

initval;
k = 0.5;
end;
steady;
check;

shocks;
var e_y; stderr 0.5;
var e_u = 0.2^2;
var e_r; stderr kappa;
corr e_y, e_u = 0.3;
var e_y, e_r = -0.01;
end;

stoch_simul(order=1, irf=12, nograph);
