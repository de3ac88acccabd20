"""An unseeded ELM on one bare column. It writes the actual values and forecasts, with no header."""

import sys

import numpy as np

power = np.loadtxt(sys.argv[1])
split = int(0.75 * len(power))
scaled = power / power[:split].max()
x = np.lib.stride_tricks.sliding_window_view(scaled[:-1], 4)
hidden = np.tanh(x @ np.random.randn(4, 12) + np.random.randn(12))
weights = np.linalg.lstsq(hidden[: split - 4], scaled[4:split])[0]
np.savetxt(sys.argv[2], np.c_[scaled[split:], hidden[split - 4 :] @ weights], delimiter=",")
