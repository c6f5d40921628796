// Discretion, with long leads and lags and a cross term in the loss.
var x p i u di;
varexo e_g e_u;
parameters bet kap sig;
bet = 0.98; kap = 0.12; sig = 1.6;
model(linear);
x = 0.6*x(+1) + 0.3*x(-1) + 0.1*x(-2) - (i - p(+1))/sig + e_g;
p = 0.5*p(+1) + 0.1*p(+2) + 0.3*p(-1) + kap*x + u;
u = 0.45*u(-1) + e_u;
di = i - i(-1);
end;
shocks; var e_g; stderr 0.5; var e_u; stderr 0.2; end;
planner_objective p^2 + 0.25*x^2 + 0.1*di^2 + 0.05*p*x;
discretionary_policy(instruments=(i), planner_discount=bet, discretionary_tol=1e-13, irf=8, nograph);
