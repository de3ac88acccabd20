"""One of mealpy's optimizers on Rastrigin's function. Runs in the peers' environment."""

import pickle
import sys
import time
from pathlib import Path

import numpy as np
from mealpy import AVOA, MFO, PSO, SSA, TLO, FloatVar

# The class, its constants set to ours, and its evaluations per iteration and individual.
METHODS = {
    "pso": (PSO.LDW_PSO, {"c1": 2.0, "c2": 2.0}, 1),
    "avoa": (AVOA.OriginalAVOA, {}, 1),
    "mfo": (MFO.OriginalMFO, {}, 1),
    "tlbo": (TLO.OriginalTLO, {}, 2),
    "sparrow": (SSA.OriginalSSA, {"SD": 0.2}, 1.8),
}


def rastrigin(x):
    return x @ x - 10 * np.cos(2 * np.pi * x).sum() + 10 * len(x)


def main(request):
    method, constants, cost = METHODS[request["name"]]
    size = request["population"]
    # Whole iterations, since mealpy's own stop at a budget reads its history in every iteration.
    epochs = round((request["evaluations"] - size) / (cost * size))
    bounds = FloatVar(lb=request["lower"], ub=request["upper"])
    problem = {"obj_func": rastrigin, "bounds": bounds, "minmax": "min", "log_to": None}
    reply = {"class": method.__name__, "seconds": [], "errors": [], "evaluations": []}
    for seed in range(request["runs"]):
        model = method(epoch=epochs, pop_size=size, **constants)
        start = time.process_time()
        with np.errstate(all="ignore"):
            best = model.solve(problem, seed=seed)
        reply["seconds"].append(time.process_time() - start)
        reply["errors"].append(float(best.target.fitness))
        reply["evaluations"].append(model.nfe_counter)
    return reply


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(pickle.dumps(main(pickle.loads(Path(sys.argv[1]).read_bytes()))))
