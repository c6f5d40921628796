"""The log likelihood by SciPy's ordqz and statsmodels' filter. The model's matrices are given, so building them is not timed."""
import json
import sys

import numpy as np
from scipy.linalg import ordqz, solve
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter
from timing import report

job = {key: np.array(value) for key, value in json.load(open(sys.argv[1])).items()}
future, present, past, states, observed = (job[key] for key in ("future", "present", "past", "states", "observed"))
size, count = len(present), len(states)
select = np.eye(size)[states]
kept = np.union1d(states, observed)

# The pencil of [x(t-1), y(t)], where x holds the states.
ahead = np.block([[np.zeros((size, count)), future], [np.eye(count), np.zeros((count, size))]])
now = np.block([[-past[:, states], -present], [np.zeros((count, count)), select]])

model = KalmanFilter(len(observed), len(kept), len(job["covariance"]), loglikelihood_burn=int(job["presample"]))
model.bind(np.ascontiguousarray(job["data"] - job["means"][observed]))
model["design"] = np.eye(size)[np.ix_(observed, kept)]
model["state_cov"] = job["covariance"]
if job["wide"]:
    model.initialize_known(np.zeros(len(kept)), 10 * np.eye(len(kept)))
else:
    model.initialize_stationary()


def likelihood():
    basis = ordqz(now, ahead, sort="iuc")[-1]
    transition = solve(basis[:count, :count].T, basis[count:, :count].T).T @ select
    model["transition"] = transition[np.ix_(kept, kept)]
    model["selection"] = -solve(present + future @ transition, job["impact"])[kept]
    return model.loglike()


report(lambda: [likelihood()], repetitions=300)
