"""Writes equations_python.csv: GMM and a VAR from statsmodels, and the formulas that it lacks in NumPy and SciPy."""
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import integrate, linalg, optimize, special, stats
from statsmodels.sandbox.regression.gmm import LinearIVGMM
from statsmodels.stats.sandwich_covariance import S_hac_simple
from statsmodels.tsa.api import VAR

reference = Path(__file__).parent.parent
data = pd.read_csv(reference / "meirelles_variables.csv", index_col="period").assign(const=1.0)
values = {}


def columns(*terms):
    return pd.concat([data[name].shift(lag) for name, lag in terms], axis=1)


def complete(*frames, without=()):
    rows = pd.concat(frames, axis=1).notna().all(axis=1)
    return [frame[rows].to_numpy() * ~frame[rows].index.isin(without)[:, None] for frame in frames]


# A row of zeros is a period that a dummy takes out, with the distances between the others kept.
for name, without in [("gmm", []), ("gmm with dummy", ["2002Q4"])]:
    y, x, z = complete(
        columns(("pi", 0)),
        columns(("const", 0), ("pi", -1), ("pi", 1), ("h", 0)),
        columns(("const", 0), ("pi", 1), ("pi", 2), ("pe", 1), ("h", 1), ("r", 1)),
        without=without,
    )
    fit = LinearIVGMM(y[:, 0], x, z).fit(
        maxiter=2, inv_weights=z.T @ z / len(y), weights_method="hac", wargs={"maxlag": 2, "centered": False}
    )
    slopes = z.T @ x / len(y)
    values[f"{name} estimate"] = fit.params
    values[f"{name} std_error"] = np.sqrt(np.diag(linalg.inv(slopes.T @ fit.weights @ slopes) / len(y)))
    values[f"{name} j"] = fit.jtest()[:2]

y, first, second, z = complete(
    columns(("pi", 0), ("h", 0)),
    columns(("const", 0), ("pi", 1), ("h", 0)),
    columns(("const", 0), ("h", 1), ("r", 1), ("pi", 0)),
    columns(("const", 0), ("pi", 1), ("h", 1), ("r", 1), ("c", 1), ("pe", 1)),
)
n, y, x, tools = len(y), y.T.ravel(), linalg.block_diag(first, second), linalg.block_diag(z, z)


def step(covariance):
    """The estimates under these moments' covariance, with their influence on rows, residuals and criterion."""
    weighted = tools @ linalg.solve(covariance, tools.T @ x)
    influence = weighted @ linalg.inv(x.T @ weighted)
    errors = y - x @ (influence.T @ y)
    return influence.T @ y, influence, errors, errors @ tools @ linalg.solve(covariance, tools.T @ errors)


def long_run(loadings, errors):
    return S_hac_simple((loadings * errors[:, None]).reshape(2, n, -1).sum(axis=0), nlags=2)


errors = step(tools.T @ tools)[2]
pairs = errors.reshape(2, n)
values["separate sargan"] = [n * own @ z @ linalg.lstsq(z, own)[0] / (own @ own) for own in pairs]
_, influence, last, _ = step(np.kron(pairs @ pairs.T / n, z.T @ z))
values["3sls newey_west"] = np.sqrt(np.diag(long_run(influence, last)))
estimate, influence, _, criterion = step(long_run(tools, errors))
values |= {"system gmm estimate": estimate, "system gmm j": [criterion]}
values["system gmm std_error"] = np.sqrt(np.diag(long_run(influence, errors)))

model = VAR(data[["h", "pi", "i"]].to_numpy())
fit = model.fit(2)
responses = fit.irf(8)
values |= {
    "var estimate": np.roll(fit.params, -1, axis=0).T,
    "var response": responses.orth_irfs.T,
    "var std_error": responses.stderr(orth=True).T,
    "var share": fit.fevd(8).decomp,
    "var sic": model.select_order(3).ics["bic"][1:],
    "var root": [max(1 / abs(fit.roots))],
    "var forecast": fit.forecast(model.endog[-2:], 3).T,
}


def supremum(degrees, level, span=np.log(0.85**2 / 0.15**2)):
    """Andrews' limit, from the eigenfunctions M(-a, k/2, x/2) of the squared radial Ornstein-Uhlenbeck process."""
    mode = lambda a, x: special.hyp1f1(-a, degrees / 2, x / 2)
    inner = lambda f: integrate.quad(lambda r: f(r * r) * stats.chi.pdf(r, degrees), 0, level**0.5)[0]
    grid = np.linspace(0, 10, 1001)
    changes = np.flatnonzero(np.diff(np.sign(mode(grid, level))))
    rates = [optimize.brentq(mode, grid[at], grid[at + 1], (level,), xtol=1e-15) for at in changes]
    return 1 - sum(np.exp(-a * span) * inner(lambda x: mode(a, x)) ** 2 / inner(lambda x: mode(a, x) ** 2) for a in rates)


values["supremum"] = [supremum(degrees, level) for degrees, level in [(1, 8.85), (2, 4), (3, 14.15), (8, 40)]]
rows = [(name, value) for name, own in values.items() for value in np.ravel(own)]
pd.DataFrame(rows, columns=["name", "value"]).to_csv(reference / "equations_python.csv", index=False, float_format="%.13g")
