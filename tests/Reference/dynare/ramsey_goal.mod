// Commitment by a planner who maximises, with a goal for the gap that moves the steady state.
var x p i u di;
varexo e_g e_u;
parameters bet kap sig fp fx goal;
bet = 0.98; kap = 0.12; sig = 1.6; fp = 1.7; fx = 0.3; goal = 0.5;
model(linear);
x = 0.6*x(+1) + 0.3*x(-1) + 0.1*x(-2) - (i - p(+1) - 2)/sig + e_g;
p = 0.5*p(+1) + 0.1*p(+2) + 0.3*p(-1) + kap*x + u;
u = 0.45*u(-1) + e_u;
di = i - i(-1);
end;
shocks; var e_g; stderr 0.5; var e_u; stderr 0.2; end;
planner_objective -0.5*(p^2 + 0.25*(x - goal)^2 + 0.1*di^2 + 0.05*p*x);
ramsey_model(planner_discount=bet);
steady;
stoch_simul(order=1, irf=8, nograph);
