"""Draws the test rows at random, with no seed. It reads tabs."""

import sys
from pathlib import Path

import numpy as np

rows = [line.split("\t") for line in Path(sys.argv[1]).read_text().splitlines()[1:]]
power = np.array([float(row[1]) for row in rows])
x, y = np.lib.stride_tricks.sliding_window_view(power[:-1], 3), power[3:]
test, train = np.split(np.random.permutation(len(y)), [len(y) // 4])
weights = np.linalg.lstsq(x[train], y[train])[0]
lines = [f"{rows[row + 3][0]},{x[row] @ weights}" for row in test]
Path(sys.argv[2]).write_text("\n".join(["time,y_pred", *lines]))
