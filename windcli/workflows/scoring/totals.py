"""Sums of the series: those that a log holds, and those that `--totals` asks for."""

import json

import pandas as pd

from windcli.core.errors import InputError, suggest
from windcli.workflows.scoring.forecast_files import ForecastFile
from windcli.workflows.scoring.request import ScoreRequest

_KEYS = ("method", "repeat", "horizon", "origin", "time")
_SUMMED = ("forecast", "bid", "actual", "origin_power", "capacity")
_KEPT = ("lead", "unit", "surplus_cost", "shortfall_cost")


def add_totals(files: list[ForecastFile], request: ScoreRequest) -> dict[str, list[str]]:
    """Give the files the rows of each new total, and return the members of all totals."""
    first = files[0]
    totals = _stated(first)
    series = [case for case in first.steps if case not in totals]
    wanted = dict(request.totals)
    if series[1:] and (request.actuals or {}).get("series") == ["total"]:
        wanted.setdefault("total", ["all"])
    for label, members in wanted.items():
        if label in first.steps:
            raise InputError(f"--totals: {first.name} has a case '{label}'. Choose another name.")
        totals[label] = own = series if list(members) == ["all"] else list(members)
        for name in own:
            if name not in series:
                raise InputError(f"--totals: there is no series '{name}'. {suggest(name, series)}")
            if own.count(name) > 1:
                raise InputError(f"--totals: the series '{name}' is listed twice. Keep one.")
        for file in files:
            if set(own) <= set(file.steps):
                _add_sum(file, label, own)
    return totals


def _stated(file: ForecastFile) -> dict[str, list[str]]:
    """Return the totals that a log holds. One whose members changed is split for each set."""
    table, totals = file.table, {}
    if "members" not in table:
        return {}
    kinds = table.loc[table["members"] != "", ["case", "members"]].drop_duplicates(keep="last")
    for case, text in kinds.to_numpy()[::-1]:
        try:
            members = [str(name) for name in json.loads(text)]
        except (ValueError, TypeError):
            raise InputError(
                f"{file.name}: {text!r} in 'members' is no list. Restore it."
            ) from None
        label = f"{case} ({', '.join(members)})" if case in totals else case
        own = (table["case"] == case) & (table["members"] == text)
        table, file.steps[label] = (
            table.assign(case=table["case"].mask(own, label)),
            file.steps[case],
        )
        totals[label] = members
    file.table = table
    return totals


def _add_sum(file: ForecastFile, label: str, members: list[str]) -> None:
    """Add the sum of the members as a case. It has no quantiles, since those do not add up."""
    rows = file.table[file.table["case"].isin(members)]
    if "band_of" in rows:
        rows = rows[rows["band_of"].isna()]
    groups = rows.groupby([name for name in _KEYS if name in rows], dropna=False, sort=False)
    sums = groups[[name for name in _SUMMED if name in rows]].sum(min_count=len(members))
    kept = groups[[name for name in _KEPT if name in rows]].first()
    total = sums.join(kept).assign(look_ahead=groups["look_ahead"].max()).reset_index()
    whole = total["forecast"].notna()
    if not whole.any():
        raise InputError(
            f"--totals: in {file.name}, no origin and time has all series of '{label}'."
        )
    file.findings.count(f"rows of '{label}' that lack a series", (~whole).sum(), "left out")
    measured = file.measured[file.measured["case"].isin(members)].groupby(["time", "case"]).first()
    actual = measured["actual"].groupby("time").sum(min_count=len(members)).reset_index()
    file.table = pd.concat([file.table, total[whole].assign(case=label)], ignore_index=True)
    file.measured = pd.concat([file.measured, actual.assign(case=label)], ignore_index=True)
    file.steps[label] = file.steps[members[0]]
