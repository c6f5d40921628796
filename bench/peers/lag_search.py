import json
import sys

import numpy as np
import statsmodels.api as sm
from timing import report

data = {name: np.array(values) for name, values in json.load(open(sys.argv[1])).items()}
rows, count = len(data["response"]), len(data["candidates"])


def schwarz(subset):
    columns = np.vstack([data["dummies"], data["candidates"][[bit for bit in range(count) if subset >> bit & 1]]])
    return sm.OLS(data["response"], columns.T).fit().bic / rows - 1 - np.log(2 * np.pi)


report(lambda: [schwarz(subset) for subset in range(2**count)])
