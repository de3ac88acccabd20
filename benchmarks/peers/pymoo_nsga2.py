"""pymoo's NSGA-II on one of its own test problems. Runs in the peers' environment."""

import pickle
import sys
import time
from pathlib import Path

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem


def main(request):
    problem = get_problem(request["problem"].lower())
    reply = {"seconds": [], "fronts": []}
    for seed in range(request["runs"]):
        start = time.process_time()
        method = NSGA2(pop_size=request["population"])
        result = minimize(problem, method, ("n_eval", request["evaluations"]), seed=seed)
        reply["seconds"].append(time.process_time() - start)
        reply["fronts"].append(result.F.tolist())
    return reply


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(pickle.dumps(main(pickle.loads(Path(sys.argv[1]).read_bytes()))))
