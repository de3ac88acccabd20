"""From files of forecasts and the measured power to one forecast table with baselines."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from windcli.core.errors import InputError
from windcli.core.text import counted
from windcli.results.outline import CLIMATOLOGY, PERSISTENCE, POWER_CURVE
from windcli.workflows.scoring import matching, periods, units
from windcli.workflows.scoring.baselines import NEW_REFERENCE, baseline_rows
from windcli.workflows.scoring.costs import with_costs
from windcli.workflows.scoring.forecast_files import ForecastFile, relabel
from windcli.workflows.scoring.horizons import with_horizons
from windcli.workflows.scoring.long_table import choose, failed_rows, forecast_columns
from windcli.workflows.scoring.measured import Measured, from_export, from_files
from windcli.workflows.scoring.request import ScoreRequest
from windcli.workflows.scoring.totals import add_totals

BASELINES = (PERSISTENCE, NEW_REFERENCE, POWER_CURVE, CLIMATOLOGY)


@dataclass(frozen=True)
class Joined:
    table: pd.DataFrame
    files: list[ForecastFile]
    measured: dict[str, Measured]
    equal_rows: bool
    totals: dict[str, list[str]]


def join(files: list[ForecastFile], request: ScoreRequest) -> Joined:
    """Put all files on the measured power's times and unit, and add the baselines."""
    for file in files:
        _drop_hindsight(file)
    files = _chosen(files, request)
    first = files[0]
    has_baselines = "origin_power" in first.table and PERSISTENCE in first.methods
    added = (PERSISTENCE, NEW_REFERENCE, *[CLIMATOLOGY] * bool(request.actuals))
    for file in files[has_baselines:]:
        relabel(file, {label: f"{label} (file)" for label in added if label in file.methods})
    totals = add_totals(files, request)
    matching.match_cases(files)
    if not request.actuals:
        periods.share_edge(
            files, *next(((f.stamped, f.name) for f in files if f.stamped), (None, ""))
        )
    measured = _measured(files, request, totals)
    export = next(iter(measured.values()))
    periods.share_edge(files, export.stamped, export.name)
    for file in files:
        file.table = file.table[file.table["case"].isin(list(measured))]
        matching.check_clock(file, export)
        periods.match_rows(file, export)
        units.convert(file, measured, request)
    by_case = [dict(tuple(file.table.groupby("case", sort=False))) for file in files]
    parts, equal_rows = [], not (request.actuals or first.own)
    for case, power in measured.items():
        own = [
            (file, rows[case]) for file, rows in zip(files, by_case, strict=True) if case in rows
        ]
        table = _case(own, power, strict=bool(request.actuals) or len(files) > 1)
        baselines = [] if has_baselines else _baselines(table, power, first)
        priced = with_costs([table, *baselines], power, request)
        parts += [periods.as_stamped(part, power) for part in priced]
        # The first rows have no earlier power, and can be dropped for all methods. Rows whose
        # origin falls in a gap of the power are kept.
        lacking = table["origin"][table["origin_power"].isna() & table["actual"].notna()]
        equal_rows &= not (baselines and lacking.isin(power.power.index).any())
    return Joined(pd.concat(parts, ignore_index=True), files, measured, equal_rows, totals)


def _drop_hindsight(file: ForecastFile) -> None:
    """Drop the few rows of a log that a model forecast after being trained on them."""
    table = file.table
    marked = table["look_ahead"] != ""
    if not marked.any():
        return
    series = [table[name].to_numpy() for name in ("case", "method")]
    stray = marked & ~marked.groupby(series).transform("all")
    for mark, count in table["look_ahead"][stray].value_counts().items():
        file.findings.count(f"rows marked '{mark}'", count, "no true forecasts; left out")
    file.table = table[~stray]


def _chosen(files: list[ForecastFile], request: ScoreRequest) -> list[ForecastFile]:
    """Keep the methods that `--methods` names, and mark those that `--look-ahead` names."""
    labels = [label for file in files for label in file.methods]
    wanted = choose(request.methods, labels, "--methods")
    declared = choose(request.look_ahead, labels, "--look-ahead")
    choose(list(request.scale), labels, "--scale")
    for file in files:
        if wanted or declared:
            table = file.table
            bases = table.get("band_of", table["method"]).fillna(table["method"])
            unmarked = bases.isin(declared) & (table["look_ahead"] == "")
            table = table.assign(look_ahead=table["look_ahead"].mask(unmarked, "declared"))
            file.table = table[bases.isin(wanted or labels)]
    return [file for file in files if len(file.table)]


def _measured(
    files: list[ForecastFile], request: ScoreRequest, totals: dict[str, list[str]]
) -> dict[str, Measured]:
    if not request.actuals:
        return from_files(files, request)
    stated = [unit for file in files for unit in file.units.values() if unit]
    found = from_export(files, request, totals)
    own = next(iter(found.values())).unit
    # A log's unit comes first, so that its scores are the backtest's.
    candidates = [request.unit, files[0].own and files[0].actual_unit, own, *stated]
    unit = next((str(name) for name in candidates if name), "")
    return {case: units.in_unit(each, unit, request.actuals_scale) for case, each in found.items()}


def _case(
    files: list[tuple[ForecastFile, pd.DataFrame]], measured: Measured, strict: bool
) -> pd.DataFrame:
    parts: list[pd.DataFrame] = []
    for file, rows in files:
        units.check_sizes(file, measured, rows, strict)
        rows = matching.on_step(file, rows, measured)
        if parts:
            times, rows = rows["time"], matching.on_origins(file, rows, parts[0])
            if rows.empty:
                raise _unshared(file.name, times, files[0][0].name, parts[0]["time"])
        else:
            rows = _completed(file, rows, measured)
        if strict:
            rows = rows.assign(actual=measured.at(rows["time"]))
            if rows["actual"].isna().all():
                raise _unshared(
                    file.name, rows["time"], measured.name, measured.power.dropna().index
                )
        parts.append(_with_failures(file, rows))
    return pd.concat(parts, ignore_index=True)


def _unshared(name: str, times: pd.Series, other: str, others: pd.Series | pd.Index) -> InputError:
    return InputError(
        f"{name} and {other} share no time: {matching.extent(name, times)}, and "
        f"{matching.extent(other, others)}. Give files of one period, and check --timezone."
    )


def _completed(file: ForecastFile, rows: pd.DataFrame, measured: Measured) -> pd.DataFrame:
    """Give the first file's rows an origin, the power at that origin, and a capacity."""
    if "origin" not in rows:
        rows = with_horizons(rows, None, measured.step, file.places, file.findings)
    if "origin_power" not in rows:
        rows = rows.assign(origin_power=measured.at_origins(rows["origin"]))
    elif measured.newest is not None:
        units.check_origin_power(file, measured, rows)
    if "capacity" not in rows:
        highest = (rows["actual"] if measured.name == file.name else measured.power).max()
        if highest <= 0:
            raise InputError(f"{measured.name}: the capacity must be above zero. Give --capacity.")
        rows = rows.assign(capacity=highest)
        file.findings.note(
            "capacity is the highest actual value; give --capacity for the rated power."
        )
    return rows


def _with_failures(file: ForecastFile, rows: pd.DataFrame) -> pd.DataFrame:
    """Score an impossible value as the worst forecast, since a gap would spare the method a row."""
    failed = failed_rows(rows)
    if not failed.any():
        return rows
    for method, count in rows["method"][failed].value_counts(sort=False).items():
        file.findings.note(
            f"'{method}' has {counted(count, 'value')} like inf or 99999, each scored as the worst "
            "forecast from 0 to the capacity. If they mark gaps, give --missing."
        )
    worst = rows["capacity"].where(2 * rows["actual"] < rows["capacity"], 0)
    filled = (
        rows[forecast_columns(rows)].notna().groupby(rows["method"].to_numpy()).transform("any")
    )
    return rows.assign(
        **{name: np.where(failed & filled[name], worst, rows[name]) for name in filled}
    )


def _baselines(table: pd.DataFrame, measured: Measured, file: ForecastFile) -> list[pd.DataFrame]:
    known = table["origin_power"][table["actual"].notna()].notna()
    if measured.newest is not None or known.mean() >= 0.5:
        return baseline_rows(table, None if measured.newest is None else measured.power)
    file.findings.note(
        "there are no baselines, as the file lacks the power at most origins. Add it as a "
        "column 'origin_power', or give the file with the measured power as --actuals."
    )
    return []
