"""The variance of inflation and the loss (times a million) with a fixed share n, in the overlapping-generations model."""
import numpy as np
from scipy.linalg import solve_discrete_lyapunov
from scipy.optimize import minimize

ETA, ALPHA, GROSS, RHO, VARIANCE = 0.2, 0.41, 1.02, 0.925, 0.000075


def moments(chi, n):
    # Rows of loadings on a(-1), m(-1), pi(-1) and the shock.
    slope = (1 - ALPHA) / (ETA + ALPHA)
    a, old_money, expected = np.array([[RHO, 0, 0, 1], [0, 1, 0, 0], [0, 0, n, 0]])
    money = (1 + slope) * a - slope * expected
    inflation = (chi[0] * a + chi[1] * expected) / GROSS + old_money - money
    transition = np.array([a, money, inflation, np.zeros(4)])
    if max(abs(np.linalg.eigvals(transition))) >= 1:
        return np.inf, np.inf
    covariance = solve_discrete_lyapunov(transition, np.diag([0, 0, 0, 1 - RHO**2]))
    rows = inflation, slope * (a - expected), old_money - inflation
    prices, labour, consumption = (row @ covariance @ row for row in rows)
    return 100 * prices, 1e6 * VARIANCE * (ETA * labour + ALPHA * consumption) / 2


for n in (0.3, 0.45, 0.6, 0.8, 1):
    best = minimize(lambda chi: moments(chi, n)[1], [2, -1], method="Nelder-Mead").x
    print(n, "least loss", best, moments(best, n), "Almeida's", moments([2.004, -1.5381], n))
