// The bundled model on the variables of studies/bcb.toml, 2003Q4 to 2026Q3, with that study's changes of variance.
@#include "../../../studies/models/bcb.mod"
heteroskedastic_shocks;
var crisis; periods 21:25 66:69; values 4 4;
var e_pL; periods 67:77; scales 2.5;
end;
estimation(datafile='bcb_data.csv', diffuse_filter, heteroskedastic_filter, mode_compute=0, mh_replic=0, cova_compute=0, plot_priors=0, nograph) h;
