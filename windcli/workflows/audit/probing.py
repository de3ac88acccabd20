"""The experiment: fit and forecast, change what lies after an origin, and do it again."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.seeds import generator
from windcli.core.state import State, Stored
from windcli.datasets.panel import Panel
from windcli.datasets.record import Record
from windcli.forecasting.backtest import Backtest
from windcli.forecasting.forecaster import Forecaster, TooFewRowsError
from windcli.forecasting.schedule import Fold
from windcli.forecasting.search.tuned import Tuned

# As a share of capacity. Rounding stays far below it.
TOLERANCE = 1e-9
_PATHS = 20
_NOT_FORECASTS = ("origin", "time", "actual", "weather_issued", "surplus_cost", "shortfall_cost")


@dataclass(frozen=True)
class Move(Stored):
    """The greatest change in anything that was forecast at or before an origin."""

    origin: int
    columns: list[str]
    amount: float
    share: float
    """The amount as a share of capacity."""


@dataclass(frozen=True)
class Finding(Stored):
    origins: int
    """How many were probed."""

    worst: Move | None
    sources: list[str]
    """The kinds of data that cause the worst move."""


def probe(backtest: Backtest, origins: int, panel: Panel) -> State:
    """Probe a backtest at several origins, and return a `Finding` under `finding`."""
    folds = backtest.folds(panel)
    # A fit's first origin tests the fit most strictly, and later ones test the forecasting.
    one_origin = np.ptp(folds[0].test.origins) == 0
    chosen = _spread(len(folds), origins if one_origin else (origins + 1) // 2)
    forecaster = Tuned(backtest) if backtest.method.used_search else backtest.forecaster
    trials = [_Trial(backtest, forecaster, panel, folds[chosen[0]])]
    for at in chosen[1:]:
        # Such a fold is served by an earlier fit.
        with suppress(TooFewRowsError):
            trials.append(_Trial(backtest, forecaster, panel, folds[at]))
    shares = np.array_split(np.arange(origins), len(trials))
    moves = [
        (trial.move(origin, trial.unknown, runs=True), trial)
        for trial, share in zip(trials, shares, strict=True)
        for origin in trial.origins(len(share))
    ]
    if not moves:
        raise InputError("it makes no forecast in the test period, so there is none to audit.")
    worst, trial = max(moves, key=lambda pair: pair[0].share)
    if worst.share <= TOLERANCE:
        return {"finding": Finding(len(moves), None, [])}
    return {"finding": Finding(len(moves), worst, trial.sources(worst.origin))}


class _Trial:
    """One fit and its forecasts, to compare with those from changed data."""

    def __init__(
        self, backtest: Backtest, forecaster: Forecaster[Any], panel: Panel, fold: Fold
    ) -> None:
        self._backtest, self._forecaster, self._panel, self._fold = (
            backtest,
            forecaster,
            panel,
            fold,
        )
        self._reference = self._run(panel)
        columns = dict.fromkeys(name for own in panel.records.values() for name in own.columns)
        self.unknown = [name for name in columns if name not in backtest.method.every_input.future]

    def _run(self, panel: Panel) -> State:
        fitted = self._backtest.fit(panel, self._fold, self._forecaster)
        forecast = fitted.predict(panel, self._fold.test)
        paths = {"scenarios": forecast.paths.draw(_PATHS)[:, 0]} if forecast.paths else {}
        return fitted.columns(panel, self._fold.test, forecast) | paths

    def origins(self, count: int) -> list[int]:
        made = np.unique(self._reference["origin"][np.isfinite(self._reference["forecast"])])
        return [int(made[at]) for at in _spread(len(made), count)]

    def move(self, origin: int, columns: Collection[str], runs: bool = False) -> Move:
        delay = self._fold.schedule.delay
        changed = self._run(change_unknown(self._panel, origin, columns, runs, delay))
        made = self._reference["origin"] <= origin
        capacity = float(np.nanmax(self._reference["capacity"]))
        amounts = {}
        for name, values in self._reference.items():
            if name not in _NOT_FORECASTS:
                before, after = values[made], changed[name][made]
                # A forecast that appears or vanishes counts as moving by the whole capacity.
                lost = capacity * (np.isnan(before) != np.isnan(after))
                amounts[name] = float(np.fmax(np.abs(after - before), lost).max())
        amount = max(amounts.values())
        moved = [name for name, value in amounts.items() if value > TOLERANCE * capacity]
        return Move(origin, moved, amount, amount / capacity)

    def sources(self, origin: int) -> list[str]:
        """Return which kinds of data move the forecast, each changed alone."""
        if self.move(origin, ()).share > TOLERANCE:
            return ["chance"]
        inputs, record = (
            self._backtest.method.every_input,
            self._panel.target(self._backtest.series),
        )
        concurrent = [
            name
            for name in self.unknown
            if name in inputs.concurrent or (name in inputs.past and name in record.hindsight)
        ]
        others = [name for name in self.unknown if name != "power" and name not in concurrent]
        groups = {"power": ["power"], "concurrent": concurrent, "others": others}
        found = [
            kind
            for kind, columns in groups.items()
            if columns and self.move(origin, columns).share > TOLERANCE
        ]
        if inputs.future and self.move(origin, (), runs=True).share > TOLERANCE:
            found.append("issues")
        return found


def _spread(length: int, count: int) -> list[int]:
    """Up to `count` evenly spaced positions, from the first, with room after the last."""
    return sorted({number * length // count for number in range(count)}) if length else []


def change_unknown(
    panel: Panel, origin: int, columns: Collection[str], runs: bool, delay: int = 0
) -> Panel:
    """Return the panel with other values in `columns` after the row `origin - delay`.

    A reanalysis did not exist at its own time, so all of it changes. With `runs`, so do the
    weather forecasts that were issued after the origin.
    """

    def changed(name: str, record: Record) -> Record:
        frame = record.frame.copy()
        for column in frame.columns.intersection(list(columns)):
            values = frame[column].to_numpy(dtype=float, copy=True)
            first = 0 if column in record.hindsight else max(0, origin - delay + 1)
            values[first:] = _scrambled(values[first:], name, column)
            if column in record.directions:
                values[first:] %= 360
            frame[column] = values
        record = replace(record, frame=frame)
        return record.with_later_runs_changed(origin, _scrambled) if runs else record

    return replace(panel, records={name: changed(name, own) for name, own in panel.records.items()})


def _scrambled(values: Floats, *purpose: str) -> Floats:
    """Noise over a range wider than that of `values`, so that their extremes change too."""
    known = values[np.isfinite(values)]
    if not len(known):
        return values
    spread = np.ptp(known) or max(abs(known[0]), 1)
    noise = generator(0, *purpose).uniform(-0.2, 1.5, values.shape)
    return np.where(np.isnan(values), np.nan, known.min() + spread * noise)
