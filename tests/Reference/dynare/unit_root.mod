// The level has a unit root; its change does not.
var level change;
varexo e;
model(linear);
change = 0.5*change(-1) + 0.2*change(+1) + e;
level = level(-1) + change;
end;
shocks;
var e = 2;
end;
stoch_simul(order=1, irf=8, nograph);
