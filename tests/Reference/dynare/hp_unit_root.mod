// The Hodrick-Prescott filter gives moments to a level with a unit root.
var level change noisy;
varexo e u;
model(linear);
change = 0.5*change(-1) + 0.2*change(+1) + e;
level = level(-1) + change;
noisy = level - 0.6*noisy(-1) + u;
end;
shocks; var e = 2; var u = 1; corr e, u = 0.3; end;
stoch_simul(order=1, irf=8, nograph, hp_filter=1600);
