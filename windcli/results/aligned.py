"""The scored rows of one case and horizon, lined up in time for every method."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.results.facts import RunFacts
from windcli.results.forecast_table import KEYS, origin_ticks, ticks
from windcli.results.outline import Group

NO_ROW = -1


@dataclass(frozen=True)
class Aligned:
    """The rows of one case and horizon that are scored, in the same order for every method."""

    forecasts: pd.DataFrame
    rows: dict[str, Indexes]
    """For each method, its positions in `forecasts` as (repeats, rows), by time and then origin.

    Where a baseline has no forecast for a row, it is `NO_ROW`.
    """

    heads: dict[str, list[int]]
    """For each method, the first position of each repeat, scored or not."""

    overlapping: bool
    """Whether a time is forecast from several origins."""

    left_out: int
    """The number of rows that some method forecast, but that are not scored."""

    floored: bool
    """Whether an interval that starts at 0 covers a negative actual value, as under a schedule."""

    def values(self, column: str, method: str) -> Floats:
        """Return a method's column as (repeats, rows), with NaN where a baseline lacks the row."""
        rows = self.rows[method]
        values = self.forecasts[column].to_numpy()[rows]
        return values if method in self.complete else np.where(rows == NO_ROW, np.nan, values)

    def errors(self, method: str) -> Floats:
        """Return a method's `actual - forecast`, as (repeats, rows)."""
        return self.values("actual", method) - self.values("forecast", method)

    def shared(self, column: str) -> pd.Series:
        """Return a column that all methods agree on, such as `time` or `actual`, as (rows,)."""
        return self.forecasts[column].take(self.rows[self.complete[0]][0])

    def has(self, *methods: str) -> Mask:
        """Mark the rows that all of these methods forecast."""
        return np.logical_and.reduce([self.rows[method][0] != NO_ROW for method in methods])

    @cached_property
    def complete(self) -> list[str]:
        """The methods that have every row."""
        return [method for method, rows in self.rows.items() if (rows[0] != NO_ROW).all()]

    @cached_property
    def times(self) -> Indexes:
        return ticks(self.forecasts["time"])[self.rows[self.complete[0]][0]]

    def origins(self, method: str) -> Indexes:
        """Return a method's origins on the scale of `times`.

        They are junk where it lacks the row.
        """
        return origin_ticks(self.forecasts)[self.rows[method][0]]


def align(forecasts: pd.DataFrame, info: RunFacts) -> dict[Group, Aligned]:
    """Line up each group's rows that have an actual value and a forecast from every method.

    A baseline may lack a row without taking it from the others, unless `equal_rows` is set.
    """
    equal = info.get("equal_rows", False)
    excused = {m["label"] for m in info["methods"] if m["role"] == "baseline" and not equal}
    times, origins = ticks(forecasts["time"]), ticks(forecasts["origin"], forecasts["time"])
    known = forecasts["actual"].notna().to_numpy() & forecasts["forecast"].notna().to_numpy()
    aligned = {}
    for group, series in _series(forecasts).items():
        grid, overlapping = _grid(list(series.values()), times, origins)
        present = known[grid] & (grid != NO_ROW)
        needed = np.array([method not in excused for method, _ in series])
        scored = present[needed if needed.any() else ~needed].all(axis=0)
        places: dict[str, list[tuple[int, int]]] = {}
        for place, (method, repeat) in enumerate(series):
            places.setdefault(method, []).append((repeat, place))
        rows, heads = {}, {}
        for method, pairs in places.items():
            own = [place for _, place in sorted(pairs)]
            heads[method] = [int(series[method, repeat][0]) for repeat, _ in sorted(pairs)]
            rows[method] = grid[own].compress(scored, axis=1)
            rows[method][:, ~present[own].all(axis=0)[scored]] = NO_ROW
        left_out, floored = int((~scored).sum()), group.horizon is None and not equal
        aligned[group] = Aligned(forecasts, rows, heads, overlapping, left_out, floored)
    return aligned


def _series(forecasts: pd.DataFrame) -> dict[Group, dict[tuple[str, int], Indexes]]:
    """Return the table positions of each method and repeat, by group.

    The rows come in long runs with equal keys, so only the first of each run is looked at.
    """
    changes = np.zeros(len(forecasts), dtype=bool)
    changes[:1] = True
    for name in KEYS:
        column = (forecasts[name].fillna(0) if name == "horizon" else forecasts[name]).array
        changes[1:] |= np.asarray(column[1:] != column[:-1], dtype=bool)
    starts = np.flatnonzero(changes)
    heads = forecasts[KEYS].take(starts)
    numbers = heads.groupby(KEYS, sort=False, dropna=False, observed=True).ngroup().to_numpy()
    series = np.repeat(numbers, np.diff(starts, append=len(forecasts)))
    positions = np.split(np.argsort(series, kind="stable"), np.cumsum(np.bincount(series))[:-1])
    found: dict[Group, dict[tuple[str, int], Indexes]] = {}
    firsts = heads.take(np.unique(numbers, return_index=True)[1]).itertuples(index=False)
    for (case, method, horizon, repeat), rows in zip(firsts, positions, strict=False):
        found.setdefault(Group.of(case, horizon), {})[method, int(repeat)] = rows
    return found


def _grid(series: list[Indexes], times: Indexes, origins: Indexes) -> tuple[Indexes, bool]:
    """Return table positions as (series, forecasts), and whether a time is forecast twice.

    If no series forecasts a time twice, rows are matched by time alone. Methods with different
    origins can then be compared.
    """
    first = series[0]
    own_times, own_origins = times[first], origins[first]
    if all(
        np.array_equal(times[rows], own_times) and np.array_equal(origins[rows], own_origins)
        for rows in series[1:]
    ):
        order = np.lexsort((own_origins, own_times))
        return np.stack(series).take(order, axis=1), not np.diff(own_times[order]).all()
    every = np.concatenate(series)
    owners = np.repeat(np.arange(len(series)), [len(rows) for rows in series])
    numbers, distinct = pd.factorize(times[every], sort=True)
    overlapping = bool(np.bincount(owners * len(distinct) + numbers).max() > 1)
    if overlapping:
        issues, issued = pd.factorize(origins[every], sort=True)
        numbers, distinct = pd.factorize(numbers * len(issued) + issues, sort=True)
    grid = np.full((len(series), len(distinct)), NO_ROW)
    grid[owners, numbers] = every
    return grid, overlapping


def scored_rows(aligned: Collection[Aligned], count: int) -> Mask:
    """Mark the rows of the forecast table that are scored. The table has `count` rows."""
    # NO_ROW is -1, so it lands on a spare element at the end.
    scored = np.zeros(count + 1, dtype=bool)
    for group in aligned:
        for rows in group.rows.values():
            scored[rows] = True
    return scored[:-1]
