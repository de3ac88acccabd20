"""Scales by the greatest value of all rows, for an unseeded ELM. It reads one bare column."""

import sys

import numpy as np

power = np.loadtxt(sys.argv[1])
split = int(0.75 * len(power))
scaled = power / power.max()
x = np.lib.stride_tricks.sliding_window_view(scaled[:-1], 4)
hidden = np.tanh(x @ np.random.randn(4, 12) + np.random.randn(12))
train = hidden[: split - 4]
weights = np.linalg.solve(train.T @ train + 0.1 * np.eye(12), train.T @ scaled[4:split])
np.savetxt(sys.argv[2], hidden[split - 4 :] @ weights * power.max())
