"""CEEMDAN with PyEMD's sifting on each of some windows. Runs in the peers' environment."""

import pickle
import sys
import time
from pathlib import Path

import numpy as np
from PyEMD import EMD


def plain_modes(signal, modes, sifts):
    """As many modes as asked for, those that the signal lacks as zeros."""
    # Its thresholds for ending early have the signal's unit, so they are off.
    sifter = EMD(FIXE=sifts, range_thr=0, total_power_thr=0)
    sifter.emd(signal, max_imf=modes)
    found, _ = sifter.get_imfs_and_residue()
    return np.vstack([found, np.zeros((modes - len(found), len(signal)))])


def torres(modes, sifts, noise, amplitude):
    """The paper's equations on PyEMD's sifting. PyEMD's own class adds the noise otherwise."""
    noise_modes = np.array([plain_modes(np.array(white), modes - 1, sifts) for white in noise])
    noise_modes /= noise_modes.std(axis=2, keepdims=True)

    def decompose(signal):
        found = []
        for added in (np.array(noise), *noise_modes.transpose(1, 0, 2)):
            rest = signal - sum(found)
            copies = rest + amplitude * rest.std() * added
            found.append(np.mean([plain_modes(copy, 1, sifts)[0] for copy in copies], axis=0))
        return np.array(found)

    return decompose


def main(request):
    windows = np.array(request.pop("windows"))
    decompose = torres(**request)
    start = time.process_time()
    modes = [decompose(window) for window in windows]
    return {"seconds": time.process_time() - start, "components": np.array(modes).tolist()}


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(pickle.dumps(main(pickle.loads(Path(sys.argv[1]).read_bytes()))))
