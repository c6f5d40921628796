// A small model with an unobserved gap and neutral rate. peers/kalman_dynare.m sets the macro variables.
var h p i m w dy;
varexo eh ep ei em ew;
parameters root slope;
root = @{root}; slope = 0.1;
model(linear);
  h = 0.9*h(-1) - 0.2*h(-2) - 0.2*(i(-1) - p(-1) - w(-1)) + eh;
  p = 0.5*p(+1) + 0.3*p(-1) + 0.2*m + slope*h + ep;
  i = 0.6*i(-1) + 0.4*(w + m + 1.5*(p - m)) + ei;
  m = root*m(-1) + em;
  w = root*w(-1) + ew;
  dy = 0.5 + h - h(-1);
end;
steady_state_model; dy = 0.5; end;
shocks;
  var eh; stderr 0.6; var ep; stderr 0.4; var ei; stderr 0.3; var em; stderr 0.2; var ew; stderr 0.15;
@#if !changing
  corr eh, ep = 0.3;
@#endif
end;
varobs dy p i m;
@#if errors > 0
shocks;
  var dy; stderr 0.3; var p; stderr 0.2;
@#if errors > 1
  corr dy, p = 0.4;
@#endif
end;
@#endif
@#if changing
heteroskedastic_shocks;
  var eh; periods 1:2, 9:11; scales 2, 3;
  var ep; periods 10, 24; values 1.5, 0.9;
  var ew; periods 15:18; values 0;
end;
@#endif
estimated_params; slope, 0.1; end;
estimation(datafile='gap_data.csv', mode_compute=0, smoother, smoothed_state_uncertainty, forecast=4, nograph,
  @{options}) h p i m w dy;
