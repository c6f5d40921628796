"""Writes kalman/statsmodels.csv: statsmodels' exact diffuse filter and smoother on a simulated quarterly series, as a
local linear trend (a double unit root) plus a seasonal (roots -1 and ±i) plus an AR(1), with a measurement error."""
from pathlib import Path

import numpy as np
import statsmodels.api as sm

random = np.random.default_rng(3)
data = np.round(np.cumsum(0.5 + random.normal(size=30)) + np.resize([2, -1, 0.5, -1.5], 30), 3)
data[[2, 11, 12, 29]] = np.nan
model = sm.tsa.UnobservedComponents(data, "local linear trend", seasonal=4, autoregressive=1, use_exact_diffuse=True)
fit = model.smooth([0.2, 0.3, 0.05, 0.1, 0.4, 0.6])
forecast = fit.get_forecast(6)
results = {
    "data": [data],
    "transition": model["transition"],
    "impact": model["selection"],
    "covariance": model["state_cov"],
    "design": model["design"],
    "terms": [fit.llf_obs],
    "filtered": fit.filtered_state,
    "smoothed": fit.smoothed_state,
    "variances": np.diagonal(fit.smoothed_state_cov).T,
    "shocks": fit.smoothed_state_disturbance,
    "shock_variances": np.diagonal(fit.smoothed_state_disturbance_cov).T,
    "forecast": [forecast.predicted_mean, forecast.var_pred_mean],
}
with open(Path(__file__).parent.parent / "kalman/statsmodels.csv", "w") as file:
    file.write("case,name,values\n")
    for name, rows in results.items():
        for row in rows:
            file.write(f"seasonal,{name},{' '.join(f'{value:.12g}' for value in row).replace('nan', 'NaN')}\n")
