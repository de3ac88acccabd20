"""Feeds a centred mean of seven rows to an unseeded fit. It reads GBK, and drops the gaps."""

import sys

import numpy as np

power = np.genfromtxt(sys.argv[1], delimiter=",", skip_header=3, usecols=1, encoding="gbk")
power = power[np.isfinite(power)]
smooth = np.convolve(power, np.ones(7) / 7, "same")
x, y = np.c_[smooth[:-1], power[:-1]], power[1:]
sample = np.random.randint(1000, size=1000)
forecast = x[1000:] @ np.linalg.lstsq(x[sample], y[sample])[0]
np.savetxt(sys.argv[2], np.c_[y[1000:], forecast], "%.3f", ",", header="true,pred", comments="")
