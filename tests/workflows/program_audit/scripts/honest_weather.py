"""Uses the forecast wind of the target time. It reads semicolons and decimal commas in UTF-16."""

import sys

import numpy as np

with open(sys.argv[1], encoding="utf-16") as file:
    rows = [line.strip().replace(",", ".").split(";") for line in file][1:]
power, wind = (np.array([float(row[at]) for row in rows]) for at in (1, 4))
x, y = np.c_[power[:-3], wind[3:], np.ones(len(rows) - 3)], power[3:]
weights = np.linalg.lstsq(x[:1000], y[:1000])[0]
with open(sys.argv[2], "w", encoding="utf-16") as file:
    print("Zeit;Prognose", file=file)
    for row, value in zip(rows[1003:], x[1000:] @ weights):
        print(row[0], f"{value:.2f}".replace(".", ","), sep=";", file=file)
