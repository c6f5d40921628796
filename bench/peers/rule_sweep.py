"""Klein's method with ordqz. The states are lags, the rate and the shocks; then come h, q, pi and its leads."""
import json
import sys

import numpy as np
from scipy.linalg import ordqz, solve, solve_discrete_lyapunov
from timing import report

H1, Q1, P1, R, EH, EQ, EP, R1, H, Q, P = range(11)
STATES = 8


def variances(m, family, horizon, coefficients):
    theta, phi, gamma = coefficients
    size = 11 + max(horizon, 0)
    future, present = np.zeros((size, size)), np.zeros((size, size))
    for row, (state, source) in enumerate([(H1, H), (Q1, Q), (P1, P), (R1, R)]):
        future[row, state] = present[row, source] = 1
    future[[4, 5, 6], [EH, EQ, EP]] = 1
    future[7, H] = m["a2"]
    present[7, [H, H1, R1, Q1, EH]] = 1, -m["a1"], -m["a3"], -m["a4"], -1
    future[8, Q] = 1
    present[8, [Q, R, EQ]] = 1
    future[9, [P, Q]] = m["c1"], -m["mu"] * m["c1"]
    present[9, [P, P1, H, H1, Q, Q1, EP]] = 1, m["c1"] - 1, -m["c2"], -m["c2"], -m["mu"], m["mu"] * (1 - m["c1"]), -1
    # The rate is set a period ahead, so it is a state.
    future[10, R] = 1
    present[10, [R, H]] = gamma, phi
    if family == "forecast":
        future[10, P + horizon] = -theta
    else:
        present[10, [P, Q]] = theta, -theta * m["mu"] * (family == "ball")
    for lead in range(max(horizon, 0)):
        future[11 + lead, P + lead] = present[11 + lead, P + lead + 1] = 1

    stable = lambda alpha, beta: abs(alpha) < 0.999999 * abs(beta)
    t, s, alpha, beta, _, z = ordqz(present, future, sort=stable)
    z11 = z[:STATES, :STATES]
    if stable(alpha, beta).sum() != STATES or abs(np.linalg.det(z11)) < 1e-14:
        return np.inf, np.inf
    transition = z11 @ solve(s[:STATES, :STATES], t[:STATES, :STATES]) @ np.linalg.inv(z11)
    covariance = solve_discrete_lyapunov(transition, np.diag([0, 0, 0, 0, 1.0, 1, 1, 0]))
    return covariance[P1, P1], covariance[H1, H1]


job = json.load(open(sys.argv[1]))
report(lambda: [value for model in job["models"] for rule in job["rules"] for value in variances(model, **rule)], repetitions=2)
