"""Six lags and least squares, split by a share of the rows. It writes times and forecasts."""

import csv
import sys

import numpy as np

with open(sys.argv[1]) as file:
    rows = list(csv.DictReader(file))
power = np.array([float(row["power"]) for row in rows])
x, y = np.lib.stride_tricks.sliding_window_view(power[:-1], 6), power[6:]
split = int(0.8 * len(y))
weights = np.linalg.lstsq(x[:split], y[:split])[0]
with open(sys.argv[2], "w") as file:
    print("time,forecast", file=file)
    for row, value in zip(rows[6 + split :], x[split:] @ weights):
        print(row["time"], value, sep=",", file=file)
