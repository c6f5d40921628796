"""studies/meirelles.toml in pandas, statsmodels and SciPy, without the charts and the report.

Writes its tables to the folder given, and prints the discount factor, the three weights and the msd.
"""
import itertools
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from regulator import msd, optimal_rule
from scipy import optimize, stats
from statsmodels.stats import diagnostic
from statsmodels.tsa.stattools import adfuller

out = Path(sys.argv[1])
quarters = pd.period_range("2001Q3", "2010Q2", freq="Q")


def read(name):
    return pd.read_csv(f"data/raw/{name}.csv", index_col=0).iloc[:, 0]


def quarterly(series, how):
    return series.groupby(pd.PeriodIndex(series.index, freq="Q")).agg(how).reindex(quarters)


data = pd.DataFrame({
    "pi": quarterly(np.log1p(read("ipca") / 100).rolling(12).sum(), "last"),
    "pe": np.log1p(quarterly(read("ipca_expected_12m"), "last") / 100),
    "c": np.log(quarterly(read("reer"), "mean")),
    "i": np.log1p(quarterly(read("selic_target"), "last") / 100),
    "h": sm.tsa.filters.hpfilter(np.log(quarterly(read("gdp_sa").rename(lambda text: text.replace("-Q", "Q")), "last")), 1600)[0],
})
data = data.assign(dc=data.c.diff(), di=data.i.diff(), r=data.i - data.pe)
equations = {
    "pi": ([("pi", 1), ("pi", 2), ("pe", 2), ("h", 2), ("dc", 1)], ["2002Q4", "2003Q1"]),
    "h": ([("h", 1), ("r", 1), ("c", 1)], ["2003Q1", "2003Q2", "2008Q4", "2009Q1"]),
    "pe": ([("pe", 1), ("pe", 2), ("pi", 1), ("dc", 1), ("di", 1)], ["2002Q3", "2002Q4", "2008Q2"]),
    "c": ([("c", 1), ("pi", 1), ("pe", 1), ("di", 1)], ["2002Q2", "2002Q3", "2002Q4", "2008Q4"]),
}


def design(name, terms):
    columns = [data[variable].shift(lag) for variable, lag in terms] + [quarters == period for period in equations[name][1]]
    table = np.column_stack([data[name], *columns]).astype(float)
    table = table[np.isfinite(table).all(axis=1)]
    return table[:, 0], table[:, 1:]


fits, tests = {}, {}
for name, (terms, _) in equations.items():
    y, x = design(name, terms)
    fit = fits[name] = sm.OLS(y, x).fit()
    regressors = sm.add_constant(x[:, :len(terms)])
    squares = np.column_stack([regressors, regressors[:, 1:] ** 2])
    tests[name] = [diagnostic.acorr_breusch_godfrey(fit, 4)[1], *(diagnostic.het_breuschpagan(fit.resid, z)[1] for z in (regressors, squares)), stats.shapiro(fit.resid)[1]]
pd.DataFrame(tests).to_csv(out / "diagnostics.csv")
pd.DataFrame({name: [adfuller(data[name].dropna(), regression=kind)[1] for kind in ("n", "c", "ct")] for name in data}).to_csv(out / "unit_roots.csv")

y, x = design("pi", itertools.product(["pi", "pe", "h", "dc"], [1, 2, 3]))
scores = {subset: sm.OLS(y, x[:, [*subset, 12, 13]]).fit().bic for size in range(13) for subset in itertools.combinations(range(12), size)}
pd.Series(list(scores.values()), map(str, scores)).nsmallest(5).to_csv(out / "lag_search.csv")

# The state, and then the instrument.
order = [("pi", 0), ("pi", 1), ("pe", 0), ("pe", 1), ("h", 0), ("h", 1), ("c", 0), ("c", 1), ("i", 1), ("i", 0)]
unit = dict(zip(order, np.eye(len(order))))
unit |= {("dc", 0): unit["c", 0] - unit["c", 1], ("di", 0): unit["i", 0] - unit["i", 1], ("r", 0): unit["i", 0] - unit["pe", 0]}
system = np.array([
    unit[name, lag - 1] if lag else sum(slope * unit[variable, back - 1] for slope, (variable, back) in zip(fits[name].params, equations[name][0]))
    for name, lag in order[:-1]
])
loss = np.array([unit["pi", 0], unit["h", 0], unit["di", 0]])
observed = pd.concat([data[name].shift(lag) for name, lag in order], axis=1).dropna().to_numpy()


def fit_of(discount, weights):
    try:
        return msd(system, loss, observed, discount, weights)
    except (np.linalg.LinAlgError, ValueError):
        return 1e6


def shares(angles):
    first, second = np.sin(angles) ** 2
    return [first, (1 - first) * second, (1 - first) * (1 - second)]


def joint(point):
    return fit_of(1 - 10 ** np.clip(point[0], -4, np.log10(0.99)), shares(point[1:]))


discounts = [0.01, 0.04, 0.1, 0.25, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.985, 0.99, 0.993, 0.995, 0.998, 0.999, 0.9999]
profile = [optimize.minimize(lambda angles: fit_of(discount, shares(angles)), [0.8, 0.4], method="Nelder-Mead") for discount in discounts]
pd.DataFrame([[*shares(point.x), point.fun] for point in profile], discounts).to_csv(out / "profile.csv")
evolved = optimize.differential_evolution(joint, [(-4, 0), (0, np.pi / 2), (0, np.pi / 2)], seed=1, polish=False)
dip = np.argmin([point.fun for point in profile])
best = min((optimize.minimize(joint, start, method="Nelder-Mead") for start in (evolved.x, [np.log10(1 - discounts[dip]), *profile[dip].x])), key=lambda found: found.fun)
discount, weights = 1 - 10 ** best.x[0], shares(best.x[1:])
np.savetxt(out / "surface.csv", [[a, b, fit_of(discount, [a, b, 25 - a - b])] for a in range(26) for b in range(26 - a)], delimiter=",")

feedback, path = optimal_rule(system, loss, discount, weights), [observed[-1]]
for _ in range(6):
    state = system @ path[-1]
    path.append(np.append(state, -feedback @ state))
np.savetxt(out / "projections.csv", path, delimiter=",")
print(discount, *weights, best.fun)
