import json
import sys

import numpy as np
from regulator import msd
from timing import report

model = [np.genfromtxt(f"{sys.argv[1]}/{name}.csv", delimiter=",")[1:, 1:] for name in ("state_space", "loss", "observed")]
cases = json.load(open(sys.argv[2]))
report(lambda: [msd(*model, *case) for case in zip(cases["discounts"], cases["weights"])], per=len(cases["weights"]))
