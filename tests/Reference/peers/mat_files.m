% Writes the same variables in each MAT format, for tests/Data/Fixtures/matlab. Run it in that folder with Octave.
xparam1 = [0.5; -1.25; 1e-300];
hh = [1 2 3; 4 5 NaN];
padded = ['rho  '; 'sigma'];
wave = 1 + 2i;
save -v4 level4.mat xparam1 hh padded wave
parameter_names = {'rho'; 'inflação'; ''};
options.order = 2;
options.inner.name = 'linear';
mixed = {1, 'a'};
cube = ones(2, 2, 2);
last = 7;
save -text text.mat xparam1 hh padded wave parameter_names options mixed cube last
counts = int16([-3 300]);
thin = sparse([0 2; 3 0]);
save -v6 level5.mat
save -v7 compressed.mat
