// Bonomo and Brito's small open economy, with its forward-looking calibration and a Taylor rule.
var h $h$ (long_name='output gap')
    q $q$ (long_name='real exchange rate')
    pi $\pi$ (long_name='inflation less its target')
    r $r$ (long_name='expected real interest rate');
varexo e_h e_q e_pi;
parameters a1 a2 a3 a4 c1 c2 mu theta phi gamma;

a1 = 0.57;
a2 = 0.35;
a3 = -0.20;
a4 = 0;
c1 = 0.69;
c2 = 0.09;
mu = 0.1;
theta = 1.25;
phi = 1.5;
gamma = 0;

model(linear);
[name='IS curve']
h = a1*h(-1) + a2*h(+1) + a3*r(-1) + a4*q(-1) + e_h;
[name='interest parity']
q(+1) - q = r + e_q;
[name='Phillips curve']
pi = c1*pi(+1) + (1-c1)*pi(-1) + c2*(h + h(-1)) + mu*((1-c1)*(q - q(-1)) - c1*(q(+1) - q)) + e_pi;
[name='rule']
r = gamma*r(-1) + theta*pi(-1) + phi*h(-1);
end;

shocks;
var e_h = 1;
var e_q = 1;
var e_pi = 1;
end;

// The unit root of q must count as unstable, so that q returns to zero.
stoch_simul(order=1, irf=20, nograph, qz_criterium=0.999999);
