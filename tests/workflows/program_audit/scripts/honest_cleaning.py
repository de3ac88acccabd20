"""Drops gaps and implausible power, and only then splits by a share. It reads GBK with a title."""

import sys

import numpy as np

power = np.genfromtxt(sys.argv[1], delimiter=",", skip_header=3, usecols=1, encoding="gbk")
power = power[(power > 0) & (power < 1900)]
x, y = np.lib.stride_tricks.sliding_window_view(power[:-1], 3), power[3:]
split = int(0.7 * len(y))
forecast = x[split:] @ np.linalg.lstsq(x[:split], y[:split])[0]
table = np.c_[y[split:], forecast, np.abs(y[split:] - forecast)]
np.savetxt(
    sys.argv[2], table, "%.4f", ",", header="真实值,预测值,误差", comments="", encoding="gbk"
)
