import numpy as np
from scipy.linalg import solve_discrete_are


def optimal_rule(system, loss, discount, weights):
    """F in i = -FX. `system` is [A B], and each row of `loss` is a term's loadings on [X i]."""
    a, b = np.sqrt(discount) * system[:, :-1], np.sqrt(discount) * system[:, -1:]
    cost = loss.T @ (np.asarray(weights)[:, None] * loss)
    value = solve_discrete_are(a, b, cost[:-1, :-1], cost[-1:, -1:], s=cost[:-1, -1:])
    return ((b.T @ value @ a + cost[-1:, :-1]) / (cost[-1, -1] + b.T @ value @ b))[0]


def msd(system, loss, observed, discount, weights):
    feedback = optimal_rule(system, loss, discount, weights)
    return np.mean((100 * (observed[:, -1] + observed[:, :-1] @ feedback)) ** 2)
