"""IntelELM tunes an ELM with the tunicate swarm algorithm. Runs in the peers' environment."""

import pickle
import sys
import time
from pathlib import Path

import numpy as np
from intelelm import MhaElmRegressor


def main(request):
    inputs, target = np.array(request["inputs"]), np.array(request["target"])
    size = request["population"]
    reply = {"seconds": [], "evaluations": [], "layers": [], "rmse": []}
    for seed in range(1, request["runs"] + 1):
        model = MhaElmRegressor(
            layer_sizes=(request["nodes"],),
            act_name="sigmoid",
            obj_name="RMSE",
            optim="OriginalTSA",
            optim_params={"epoch": request["evaluations"] // size - 1, "pop_size": size},
            lb=-request["limit"],
            ub=request["limit"],
            seed=seed,
        )
        start = time.process_time()
        model.fit(inputs, target)
        reply["seconds"].append(time.process_time() - start)
        reply["evaluations"].append(model.optimizer.nfe_counter)
        layer = np.column_stack([model.network.weights[0].T, model.network.biases[0]])
        reply["layers"].append(layer.ravel().tolist())
        reply["rmse"].append(float(model.best_fit))
    return reply


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(pickle.dumps(main(pickle.loads(Path(sys.argv[1]).read_bytes()))))
