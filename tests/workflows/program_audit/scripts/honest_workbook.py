"""Smooths causally, and tunes on validation rows. It reads one sheet, and writes row numbers."""

import sys

import numpy as np
from python_calamine import CalamineWorkbook

rows = CalamineWorkbook.from_path(sys.argv[1]).get_sheet_by_name("SCADA").to_python()[3:]
power = np.array([row[1] for row in rows], dtype=float)
smooth = {size: np.convolve(power, np.ones(size) / size)[: len(power)] for size in (1, 2, 4)}
best = min(smooth, key=lambda size: np.abs(smooth[size][900:1099] - power[901:1100]).mean())
with open(sys.argv[2], "w") as file:
    print(",prediction", file=file)
    for row in range(1100, len(power)):
        print(row, smooth[best][row - 1], sep=",", file=file)
