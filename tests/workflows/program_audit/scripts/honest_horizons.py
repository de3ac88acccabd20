"""Three horizons from unseeded bootstrap samples. It uses relative paths, and stores its fit."""

import json
import sys
from pathlib import Path

import numpy as np

horizons = json.loads(Path("settings/horizons.json").read_text())
rows = [line.split("\t") for line in Path(sys.argv[1]).read_text().splitlines()[1:]]
power, lines = np.array([float(row[1]) for row in rows]), ["time,horizon,forecast"]
assert not Path("weights.npy").exists(), "an earlier run's files are still here"
for ahead in horizons:
    x, y = np.c_[power[1:-ahead], power[: -ahead - 1]], power[ahead + 1 :]
    sample = np.random.randint(1100, size=1100)
    weights = np.linalg.lstsq(x[sample], y[sample])[0]
    for row, value in zip(rows[1101 + ahead :], x[1100:] @ weights):
        lines.append(f"{row[0]},{ahead},{value}")
np.save("weights.npy", weights)
Path(sys.argv[2]).write_text("\n".join(lines))
