"""How often the audit accuses an honest program without a seed, and how small a leak it finds.

`python -m benchmarks.audit` fills the table in docs/reference/program-audit.md.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import windcli
from docs.generate import DOCS, fill, table
from windcli.core.arrays import Floats

HONEST_TRIALS, LEAKY_TRIALS = 60, 5
ROWS, SPLIT, LAGS = 600, 450, 4
SIZES = (0.5, 1)

Fit = Callable[[Floats, Floats, Floats, np.random.Generator], Floats]
"""Forecasts the test rows from the training inputs and targets, the test inputs, and chance."""


def bootstrap(x: Floats, y: Floats, test: Floats, rng: np.random.Generator) -> Floats:
    rows = rng.integers(len(y), size=len(y))
    return test @ np.linalg.lstsq(x[rows], y[rows])[0]


def elm(x: Floats, y: Floats, test: Floats, rng: np.random.Generator) -> Floats:
    weights, biases = rng.normal(size=(LAGS, 20)) / np.ptp(y), rng.normal(size=20)
    return np.tanh(test @ weights + biases) @ np.linalg.lstsq(np.tanh(x @ weights + biases), y)[0]


def neighbours(x: Floats, y: Floats, test: Floats, rng: np.random.Generator) -> Floats:
    rows = rng.integers(len(y), size=(10, len(y) // 2))
    nearest = np.abs(test[:, -1, None, None] - x[rows, -1]).argmin(axis=2)
    return y[rows[np.arange(10), nearest]].mean(axis=1)


def unstable(x: Floats, y: Floats, test: Floats, rng: np.random.Generator) -> Floats:
    return np.full(len(test), y.mean()) if rng.random() < 0.15 else bootstrap(x, y, test, rng)


def two_choices(x: Floats, y: Floats, test: Floats, rng: np.random.Generator) -> Floats:
    lags = 2 if rng.random() < 0.4 else LAGS
    return test[:, -lags:] @ np.linalg.lstsq(x[:, -lags:], y)[0]


FITS: dict[str, Fit] = {
    "Least squares on a bootstrap sample": bootstrap,
    "An ELM": elm,
    "Bagged nearest neighbours": neighbours,
    "A fit that fails in 15% of the runs": unstable,
    "A search that ends in one of two models": two_choices,
}


def program(fit: Fit, rng: np.random.Generator, data: pd.DataFrame) -> pd.DataFrame:
    power = data["power"].to_numpy()
    x, y = np.lib.stride_tricks.sliding_window_view(power[:-1], LAGS), power[LAGS:]
    forecast = fit(x[:SPLIT], y[:SPLIT], x[SPLIT:], rng)
    return pd.DataFrame({"actual": y[SPLIT:], "forecast": forecast})


def leaky(
    honest: Callable[[pd.DataFrame], pd.DataFrame], last: float, move: float, data: pd.DataFrame
) -> pd.DataFrame:
    """Move all forecasts by `move`, once the data's last values are no longer the original ones."""
    forecasts = honest(data)
    forecasts["forecast"] += move * (data["power"].tail(10).sum() != last)
    return forecasts


def main() -> None:
    farm = windcli.read("la_haute_borne", series="R80711")[["power"]].dropna()
    rng, rows = np.random.default_rng(0), []

    def stretch() -> pd.DataFrame:
        start = rng.integers(len(farm) - ROWS)
        return farm.iloc[start : start + ROWS].reset_index(drop=True)

    for name, fit in FITS.items():
        honest = partial(program, fit, rng)
        stretches = [stretch() for _ in range(HONEST_TRIALS)]
        audits = [windcli.audit(honest, data) for data in stretches]
        caught = np.zeros(len(SIZES))
        for data, audit in zip(stretches[:LEAKY_TRIALS], audits, strict=False):
            least = audit.verdicts[0].smallest_move
            for at, size in enumerate(SIZES):
                own = partial(leaky, honest, data["power"].tail(10).sum(), size * least)
                caught[at] += not windcli.audit(own, data).passed
        accused, runs = sum(not a.passed for a in audits), np.mean([a.runs for a in audits])
        shares = [f"{count:.0f} of {LEAKY_TRIALS}" for count in caught]
        rows.append([name, f"{accused} of {HONEST_TRIALS}", f"{runs:.0f}", *shares])
        print(*rows[-1], sep=" | ", flush=True)
    header = ["Program", "Accused", "Runs", *(f"Caught at {size:g}x" for size in SIZES)]
    page = DOCS / "reference/program-audit.md"
    page.write_text(fill(page.read_text("utf-8"), "trials", table(header, rows)), "utf-8")


if __name__ == "__main__":
    main()
