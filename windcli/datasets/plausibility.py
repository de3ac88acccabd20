"""Signs that the power was misread, which need no knowledge of the file's format."""

from collections.abc import Callable, Iterator, Mapping
from datetime import timedelta

import numpy as np

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.core.errors import InputError
from windcli.datasets.record import Record

_FEWEST_VALUES = 12
_JUMP = 50
_LONGEST_CALM = timedelta(days=4)
_ROWS_WITHOUT_TIMES = 600
_REGULAR_GAPS = 8
_SPIKE = 20
_FAR_ABOVE_CAPACITY, _ABOVE_CAPACITY = 10, 1.25
_FAR_BELOW_CAPACITY, _BELOW_CAPACITY = 500, 20
_BELOW_SUMMED_CAPACITY = 1.9

Check = Callable[[Record, Floats, float], str | None]


def doubts(series: Mapping[str, Record]) -> Iterator[str]:
    """Yield a sentence for each sign of a misread power.

    Each series is checked alone, since a sum would hide the signs.
    """
    checks: list[Check] = [_no_power, _flat_negative, _jump, _spike, _regular_gaps]
    for name, record in series.items():
        power = record.values("power")
        high = _high(power)
        for check in list(checks) if np.isfinite(high) else []:
            if text := check(record, power, high):
                checks.remove(check)
                yield f"Check the power{f' of {name!r}' if len(series) > 1 else ''}: {text}"


def _high(power: Floats) -> float:
    """Return a level near the maximum that a few wrong values do not move, or NaN if too few."""
    known = power[~np.isnan(power)]
    if len(known) < _FEWEST_VALUES:
        return np.nan
    place = -min(_FEWEST_VALUES, len(known) // 4)
    known.partition(place)
    return float(known[place])


def _spelled(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"


def _runs(marked: Mask) -> tuple[Indexes, Indexes]:
    edges = np.flatnonzero(np.diff(marked, prepend=False, append=False))
    return edges[::2], edges[1::2]


def _no_power(record: Record, power: Floats, high: float) -> str | None:
    if high > 0 or len(power) < _longest_calm(record) or np.nanmax(power) > -0.1 * np.nanmin(power):
        return None
    return "it is hardly ever above zero. Check the column, and its sign."


def _flat_negative(record: Record, power: Floats, high: float) -> str | None:
    values, counts = np.unique(power[power < 0], return_counts=True)
    for at in np.argsort(-counts)[:5] if high > 0 else []:
        value, count = values[at], counts[at]
        around = counts[(values <= value / 2) & (values >= 2 * value)].sum() - count
        # An idle turbine draws a little power, and that varies.
        large = value < -0.02 * high and count >= 3 and count > 2 * around
        if large or (len(values) == 1 and count >= _FEWEST_VALUES):
            first = record.label(int((power == value).argmax()))
            return (
                f"it is exactly {value:g} in {count:,} rows, first at {first}. If that stands for "
                "no value, list it under 'missing'."
            )
    return None


def _longest_calm(record: Record) -> int:
    return max(_FEWEST_VALUES, _LONGEST_CALM // record.step) if record.step else _ROWS_WITHOUT_TIMES


def _jump(record: Record, power: Floats, high: float) -> str | None:
    """Look for a stretch that produces a tiny share of the usual level, as in another unit."""
    starts, stops = _runs(~(power > high / _JUMP))
    calm = _longest_calm(record)
    long = stops - starts >= min(calm, max(_FEWEST_VALUES, record.power_rows // 8))
    for start, stop in zip(starts[long], stops[long], strict=True) if high > 0 else []:
        own = power[start:stop]
        known = own[~np.isnan(own)]
        producing = known[known > 0]
        if len(np.unique(producing)) < 8 or len(producing) < 0.6 * len(known):
            continue
        level = np.quantile(producing, 0.8)
        if level < high / (2 * _JUMP if len(known) >= calm else 6 * _JUMP):
            return (
                f"it stays near {level:.3g} from {record.label(start)} to "
                f"{record.label(stop - 1)}, but reaches {_spelled(high)} elsewhere. If the unit "
                "changes, convert it, or set 'start' and 'end'."
            )
    return None


def _spike(record: Record, power: Floats, high: float) -> str | None:
    row = int((power == np.fmax.reduce(power)).argmax())
    if (
        not power[row] > _SPIKE * high > 0
        or np.count_nonzero(power > high / 4) < 3 * _FEWEST_VALUES
    ):
        return None
    return (
        f"it is {_spelled(power[row])} at {record.label(row)}, but otherwise near "
        f"{_spelled(high)} at most. List such values under 'missing', or clean with 'out_of_range'."
    )


def _regular_gaps(record: Record, power: Floats, high: float) -> str | None:
    starts, stops = _runs(np.isnan(power[: record.power_rows]))
    if len(starts) < _REGULAR_GAPS:
        return None
    spacings, lengths = np.diff(starts), stops - starts
    first, last = _runs((np.diff(spacings) == 0) & (np.diff(lengths)[1:] == 0))
    if not len(first):
        return None
    best = (last - first).argmax()
    at, count = first[best] + 1, last[best] - first[best] + 2
    # Among very many gaps, a few fall into step by chance.
    if count < _REGULAR_GAPS + np.log2(len(starts) / _REGULAR_GAPS):
        return None
    return (
        f"{lengths[at]:,} of every {spacings[at]:,} rows lack it, {count:,} times in a row from "
        f"{record.label(starts[at - 1])}. If the step changes, set 'resample'; else check 'time'."
    )


def check_capacity(record: Record, series: int, label: str) -> Iterator[str]:
    """Yield a note if the capacity is far from the power, and raise if it seems in another unit."""
    power = record.values("power")
    if not record.capacity or not (high := _high(power)) > 0:
        return
    capacity, unit = record.capacity, f" {record.unit}".rstrip()
    own = f"{capacity / series:,.10g}" + (f" for each of {series} series" if series > 1 else "")
    subject = f" of {label!r}" if label else ""
    both = (
        f"the capacity{subject} is {own}, but the power reaches {_spelled(np.nanmax(power))}{unit}"
    )
    advice = "Give the rated power of one series, in the power's unit."
    producing = np.count_nonzero(power > 0) >= max(_FEWEST_VALUES, np.isfinite(power).sum() / 2)
    usual = np.nanquantile(power, 0.9) if high > _ABOVE_CAPACITY * capacity else 0
    low = capacity / np.nanmax(power) if producing else 0
    if usual > _FAR_ABOVE_CAPACITY * capacity or low > _FAR_BELOW_CAPACITY:
        raise InputError(f"{both}. {advice}", ("capacity",))
    if high > _ABOVE_CAPACITY * capacity or low > _BELOW_CAPACITY:
        yield f"Check the power: {both}. {advice}"
    elif series > 1 and low * _ABOVE_CAPACITY > series and low > _BELOW_SUMMED_CAPACITY:
        yield (
            f"Check the capacity: {both}. So the sum's capacity is taken as {capacity:,.10g}. If "
            f"you meant the whole sum's, give {capacity / series**2:,.10g}."
        )
