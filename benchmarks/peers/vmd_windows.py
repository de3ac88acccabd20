"""vmdrs-py, the twin of vmdpy in Rust, on each of some windows. Runs in the peers' environment."""

import pickle
import sys
import time
from pathlib import Path

import numpy as np
from vmdrs_py import VMD


def main(request):
    windows = np.array(request["windows"])
    settings = {key: request[key] for key in ("alpha", "tau", "K", "tol")}
    start = time.process_time()
    modes = [VMD(window, DC=0, init=1, **settings)[0] for window in windows]
    return {"seconds": time.process_time() - start, "components": np.array(modes).tolist()}


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(pickle.dumps(main(pickle.loads(Path(sys.argv[1]).read_bytes()))))
