"""Writes filters.csv and newey_west.csv: statsmodels' gaps for log GDP, and its Newey-West errors for the Phillips curve."""
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm

reference = Path(__file__).parent.parent
gdp = pd.read_csv(reference / "../../data/raw/gdp_sa.csv", index_col="date").value["2001-Q4":"2019-Q4"]
y = np.log(gdp.rename(lambda label: label.replace("-", ""))).rename_axis("period")

one_sided = [0, 0] + [sm.tsa.filters.hpfilter(y.to_numpy()[: end + 1], 1600)[0][-1] for end in range(2, len(y))]
hamilton = sm.OLS(y, sm.add_constant(pd.concat([y.shift(8 + lag) for lag in range(4)], axis=1)), missing="drop").fit().resid
model = sm.tsa.UnobservedComponents(100 * (y - y[0]).to_numpy(), "smooth trend", autoregressive=2)
with model.fix_params({"sigma2.irregular": 0}):
    fits = [model.fit(start, method="nm", maxiter=20000, xtol=1e-9, ftol=1e-12, disp=False) for start in ([0.01, 1, 1.2, -0.4], [0.2, 0.5, 0.5, 0])]
kalman = max(fits, key=lambda fit: fit.llf).autoregressive.smoothed / 100
quadratic = sm.tsa.tsatools.detrend(y.to_numpy(), 2)
table = pd.DataFrame({"one_sided": pd.Series(one_sided, y.index), "hamilton": hamilton, "kalman": pd.Series(kalman, y.index), "quadratic": pd.Series(quadratic, y.index)})
table.rename_axis("period").to_csv(reference / "filters.csv", float_format="%.12g")

data = pd.read_csv(reference / "meirelles_variables.csv")
terms = pd.DataFrame({"pi(-1)": data.pi.shift(1), "pe(-2)": data.pe.shift(2), "h(-2)": data.h.shift(2)})
fit = sm.OLS(data.pi, terms, missing="drop").fit(cov_type="HAC", cov_kwds={"maxlags": 3, "use_correction": True})
fit.bse.rename("std_error").rename_axis("term").to_csv(reference / "newey_west.csv", float_format="%.12g")
