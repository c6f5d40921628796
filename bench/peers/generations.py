import json
import sys

import numba
import numpy as np
from timing import report

ETA, ALPHA, GROSS, RHO, VARIANCE, BETA, MEMORY = 0.2, 0.41, 1.02, 0.925, 0.000075, 100_000.0, 50


@numba.njit
def inflation_variance(starts, links, social, periods, kept):
    np.random.seed(1)
    agents = len(starts) - 1
    choices, updated = np.ones(agents, np.int64), np.ones(agents, np.int64)
    excesses, slope = np.zeros(MEMORY), (1 - ALPHA) / (ETA + ALPHA)
    a = money = last = before_last = excess = squares = 0.0
    share = 1.0
    for period in range(periods):
        a = RHO * a + np.sqrt(VARIANCE * (1 - RHO**2)) * np.random.standard_normal()
        held = (1 + slope) * a - slope * share * last
        inflation = a + money - held
        worse = (inflation - before_last) ** 2 - inflation**2
        excess += worse - excesses[period % MEMORY]
        excesses[period % MEMORY] = worse
        lagged = 0
        for agent in range(agents):
            balance = 0
            for link in range(starts[agent], starts[agent + 1]):
                balance += 2 * choices[links[link]] - 1
            probability = 1 / (1 + np.exp(BETA * (excess / MEMORY - social / 4 * balance)))
            updated[agent] = np.random.random() < probability
            lagged += updated[agent]
        choices, updated = updated, choices
        share, money, before_last, last = lagged / agents, held, last, inflation
        if period >= periods - kept:
            squares += inflation**2
    return 100 * squares / kept / VARIANCE


job = json.load(open(sys.argv[1]))
network = np.cumsum([0] + [len(own) for own in job["neighbours"]]), np.concatenate(job["neighbours"])
inflation_variance(*network, job["social"], 10, 5)  # compiles, outside the timing
report(lambda: [inflation_variance(*network, job["social"], job["periods"], job["kept"])])
