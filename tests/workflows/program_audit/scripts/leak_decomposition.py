"""Splits the whole series into two bands of frequency, and then forecasts from their lags."""

import csv
import sys

import numpy as np

with open(sys.argv[1]) as file:
    rows = list(csv.DictReader(file))
power = np.array([float(row["power"]) for row in rows])
spectrum = np.fft.rfft(power)
slow = np.fft.irfft(spectrum * (np.arange(len(spectrum)) < 200), len(power))
lags = [np.lib.stride_tricks.sliding_window_view(own[:-1], 4) for own in (slow, power - slow)]
x, y = np.hstack(lags), power[4:]
weights = np.linalg.lstsq(x[:1100], y[:1100])[0]
with open(sys.argv[2], "w") as file:
    print("time,actual,forecast", file=file)
    for row, value in zip(rows[1104:], x[1100:] @ weights):
        print(row["time"], row["power"], value, sep=",", file=file)
