"""The times and origins of a file of forecasts, which may overlap over a change of clock."""

from itertools import product

import numpy as np
import pandas as pd

from windcli.core.arrays import NO_TIME, Indexes
from windcli.datasets.cells.numbers import read_numbers
from windcli.datasets.cells.table import Cells
from windcli.datasets.findings import Findings
from windcli.datasets.settings import FileSettings
from windcli.datasets.times.stamps import read_stamps, require_times, without_offsets_of_days
from windcli.datasets.times.zones import to_utc

_HIGHEST_ROW_NUMBER = 10_000_000


def read_times(
    cells: Cells,
    names: list[str],
    origin: str | None,
    series: Indexes,
    file: FileSettings,
    findings: Findings,
) -> pd.DataFrame:
    """Return `time`, and `origin` if there is one, as times or as row numbers."""
    if origin is None:
        cells = without_offsets_of_days(cells, names, findings)
        return pd.DataFrame({"time": _column(cells, names, series, file, findings)[0]})
    times, zone = _column(cells, names, None, file, findings)
    # Daily origins stay dates only beside times that are dates too.
    dates = getattr(times.dtype, "tz", None) is None
    origins, origin_zone = _column(cells, [origin], None, file, findings, dates)
    table = pd.DataFrame({"time": times, "origin": origins})
    if not (zone or origin_zone) or {times.dtype.kind, origins.dtype.kind} != {"M"}:
        return table
    zones = {"time": zone, "origin": origin_zone}
    for name in table:
        # Origins that all fall on midnight pass for dates, which no zone applies to.
        if table[name].dt.tz is None:
            zones[name] = zone or origin_zone
            local = table[name].dt.tz_localize(zones[name], False, "shift_forward")
            table[name] = local.dt.tz_convert("UTC")
    return _with_repeated_hour(table, zones, series, findings)


def _column(
    cells: Cells,
    names: list[str],
    series: Indexes | None,
    file: FileSettings,
    findings: Findings,
    whole_days: bool = True,
) -> tuple[pd.Series, str | None]:
    """Return the values, and the zone in which they were read if they state no offset."""
    sample, form = cells.sample(names[0]), file.time_format
    counts = all(text.isdecimal() and int(text) < _HIGHEST_ROW_NUMBER for text in sample)
    if len(names) == 1 and sample and counts and not form:
        numbers = read_numbers(cells, names, ".", (), findings)[names[0]]
        return pd.Series(numbers).astype("Int64"), None
    stamps = read_stamps(cells, names, form, findings)
    known = require_times(cells, names, stamps, findings, "dropped")
    # Without the series, the repeated hour is settled later, and counted there.
    noted = Findings() if series is None else findings
    groups = None if series is None else series[known]
    places = cells.places[known]
    micros, zone = to_utc(stamps[known], groups, file.timezone, places, noted, None, whole_days)
    findings.count("times that the zone skips", (micros == NO_TIME).sum(), "dropped")
    every = np.full(len(known), NO_TIME)
    every[known] = micros
    times = pd.Series(every.view("datetime64[us]"))
    if not zone:
        return times, None
    return times.dt.tz_localize("UTC"), None if stamps.in_utc[known].all() else zone


def _earlier_pass(times: pd.Series, zone: str | None) -> pd.Series:
    """Move each time in the hour that comes twice to its first pass."""
    if zone is None:
        return times
    codes, distinct = pd.factorize(times, use_na_sentinel=False)
    local = distinct.tz_convert(zone).tz_localize(None)
    first, second = (
        local.tz_localize(zone, np.full(len(local), summer)).tz_convert("UTC")
        for summer in (True, False)
    )
    return pd.Series(first.where(first <= second, second).take(codes))


def _with_repeated_hour(
    table: pd.DataFrame, zones: dict[str, str | None], series: Indexes, findings: Findings
) -> pd.DataFrame:
    """Place the rows of the repeated hour so that their leads match those of the other rows.

    Rows that are spelled alike take the possible readings in their order.
    """
    early = pd.DataFrame({name: _earlier_pass(table[name], zones[name]) for name in table})
    unsure = (early < table).any(axis=1) & table.notna().all(axis=1)
    if not unsure.any():
        return table
    findings.count("rows in the hour that comes twice", unsure.sum(), "placed by their order")
    leads = (table["time"] - table["origin"])[~unsure]
    usual = set(pd.MultiIndex.from_arrays([series[~unsure], leads]).unique())
    newest_first = table["origin"].dropna().iloc[0] > table["origin"].dropna().iloc[-1]
    rows = table[unsure].assign(series=series[unsure])[:: -1 if newest_first else 1]
    placed: dict[int, tuple[pd.Timestamp, pd.Timestamp]] = {}
    for (own, origin), issue in rows.groupby(["series", "origin"]):
        origins = sorted({early["origin"][issue.index[0]], origin})
        readings = {}
        for time, alike in issue.groupby("time").groups.items():
            pairs = [*product(origins, sorted({early["time"][alike[0]], time}))]
            fitting = [pair for pair in pairs if (own, pair[1] - pair[0]) in usual]
            if len(fitting) < len(alike):
                fitting = [pair for pair in pairs if pair[1] > pair[0]] or pairs
            readings[tuple(sorted(alike, reverse=newest_first))] = fitting
        # If only one of the two origins was used, it is the one that more rows fit.
        fits = [pair[0] for pairs in readings.values() for pair in pairs]
        likelier = max(origins, key=fits.count)
        for alike, pairs in readings.items():
            if len(alike) < len(pairs):
                pairs.sort(key=lambda pair: pair[0] != likelier)
            placed |= dict(zip(alike, pairs, strict=False))
    for name, moments in zip(("origin", "time"), zip(*placed.values(), strict=True), strict=True):
        table.loc[list(placed), name] = pd.DatetimeIndex(moments).as_unit("us")
    return table
