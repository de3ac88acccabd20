"""mealpy's AVOA on Rastrigin's function. Runs in the peers' environment."""

import pickle
import sys
import time
from pathlib import Path

import numpy as np
from mealpy import AVOA, FloatVar

BOUND = 5.12


def rastrigin(x):
    return x @ x - 10 * np.cos(2 * np.pi * x).sum() + 10 * len(x)


def main(request):
    size, upper = request["population"], np.full(request["dimensions"], BOUND)
    # Whole iterations, since mealpy's own stop at a budget reads its history in every iteration.
    epochs = request["evaluations"] // size - 1
    bounds = FloatVar(lb=-upper, ub=upper)
    problem = {"obj_func": rastrigin, "bounds": bounds, "minmax": "min", "log_to": None}
    reply = {"seconds": [], "errors": []}
    for seed in range(request["runs"]):
        model = AVOA.OriginalAVOA(epoch=epochs, pop_size=size)
        start = time.process_time()
        with np.errstate(all="ignore"):
            best = model.solve(problem, seed=seed)
        reply["seconds"].append(time.process_time() - start)
        reply["errors"].append(float(best.target.fitness))
    return reply


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(pickle.dumps(main(pickle.loads(Path(sys.argv[1]).read_bytes()))))
