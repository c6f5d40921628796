"""Writes regression.csv: statsmodels' results for the Phillips curve of meirelles.toml."""
import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm

reference = Path(__file__).parent.parent
data = pd.read_csv(reference / "meirelles_variables.csv", index_col="period")
lags = {f"{name}(-{lag})": data[name].shift(lag) for name in ["pi", "pe", "h", "dc"] for lag in (1, 2, 3)}
dummies = {period: pd.Series(data.index == period, data.index, float) for period in ["2002Q4", "2003Q1"]}
frame = pd.DataFrame({"y": data.pi, **lags, **dummies})
values = {}

stated = frame[["y", "pi(-1)", "pi(-2)", "pe(-2)", "h(-2)", "dc(-1)", *dummies]].dropna()
for name, columns in [("plain", stated.iloc[:, 1:]), ("intercept", sm.add_constant(stated.iloc[:, 1:]))]:
    fit = sm.OLS(stated.y, columns).fit()
    shift = (1 + np.log(2 * np.pi))
    values |= {
        f"{name} r_squared": 1 - fit.ssr / fit.centered_tss,
        f"{name} f": fit.fvalue,
        f"{name} aic": fit.aic / fit.nobs - shift,
        f"{name} sic": fit.bic / fit.nobs - shift,
        f"{name} condition_number": np.linalg.cond(columns / np.linalg.norm(columns, axis=0)),
        f"{name} p_value": fit.pvalues["h(-2)"],
        f"{name} upper": fit.get_prediction().summary_frame().obs_ci_upper.iloc[-1],
    }

common = frame.dropna()
scores = {"sic": {}, "aic": {}, "out_of_sample": {}}
for size in range(len(lags) + 1):
    for terms in itertools.combinations(lags, size):
        x, y = common[[*terms, *dummies]].to_numpy(), common.y.to_numpy()
        fit = sm.OLS(y, x).fit()
        errors = [y[t] - x[t] @ np.linalg.lstsq(x[:t], y[:t], rcond=None)[0] for t in range(len(y) - 8, len(y))]
        for name, score in zip(scores, [fit.bic / len(y) - shift, fit.aic / len(y) - shift, np.sqrt(np.mean(np.square(errors)))]):
            scores[name][" ".join(terms)] = score
for name, table in scores.items():
    values |= {f"search {name}: {terms}": table[terms] for terms in sorted(table, key=table.get)[:5]}

pd.Series(values, name="value").rename_axis("name").to_csv(reference / "regression.csv", float_format="%.15g")
