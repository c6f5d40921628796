// A made-up growth model with each nonlinear feature. Its steady_state_model sets the weight on leisure.
@#define lags = 1:3
var y c k n a gap average odds kink foreseen;
varexo e u;
varexo_det spending;
predetermined_variables k;
parameters alpha beta delta rho psi spread;
alpha = 0.33; beta = 0.99; delta = 2.5d-2; rho = 0.9;

model;
# mpk = alpha*y(+1)/k(+1);
y = exp(a)*k^alpha*n^(1 - alpha);
k(+1) = (1 - delta)*k + y - c - spending;
1/c = beta/c(+1)*(mpk + 1 - delta);
psi*c/(1 - n) = (1 - alpha)*y/n;
a = rho*a(-1) + e + 0.2*e(-1)*y;
gap = log(y/steady_state(y)) + steady_state(c/y)*u;
average = y
@#for lag in lags
  * y(-@{lag})^(1/@{lag + 1})
@#endfor
;
odds = normcdf(gap, 0.1, 2) + normpdf(gap + 1) + erf(n) + atan(c) + sqrt(y)*cos(a + 1) + cbrt(k) + (y > 0)*log10(y);
kink = max(a, 2*a) + min(3*a, a) + abs(a - 1) + sign(y)*u;
foreseen = EXPECTATION(-1)(c(+2)*y);
end;

initval;
spending = 0.1;
end;

steady_state_model;
n = 1/3;
ratio = (alpha/(1/beta - 1 + delta))^(1/(1 - alpha));
k = ratio*n;
y = ratio^alpha*n;
c = y - delta*k - spending;
psi = (1 - alpha)*y/n*(1 - n)/c;
spread = psi/100;
a = 0;
gap = 0;
average = y^(1 + 1/2 + 1/3 + 1/4);
odds = normcdf(0, 0.1, 2) + normpdf(1) + erf(n) + atan(c) + sqrt(y)*cos(1) + cbrt(k) + log10(y);
kink = 1;
foreseen = c*y;
end;
steady;

shocks;
var e; stderr spread;
var u; stderr 0.5;
end;

stoch_simul(order=1, irf=5, nograph);
