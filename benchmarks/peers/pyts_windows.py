"""pyts's singular spectrum analysis of some windows. Runs in the peers' environment."""

import pickle
import sys
import time
from pathlib import Path

import numpy as np
from pyts.decomposition import SingularSpectrumAnalysis


def main(request):
    windows, embedding, rank = np.array(request["windows"]), request["embedding"], request["rank"]
    groups = [list(range(rank)), list(range(rank, embedding))]
    analysis = SingularSpectrumAnalysis(window_size=embedding, groups=groups)
    seconds = []
    # Its speed depends on the batch size, so it gets the best of three. The first call compiles.
    for size in (2, 10, 50):
        analysis.transform(windows[:size])
        start = time.process_time()
        parts = [analysis.transform(windows[at : at + size]) for at in range(0, len(windows), size)]
        seconds.append(time.process_time() - start)
    components = np.concatenate([part.reshape(-1, 2, windows.shape[1]) for part in parts])
    return {"seconds": min(seconds), "components": components.tolist()}


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(pickle.dumps(main(pickle.loads(Path(sys.argv[1]).read_bytes()))))
