"""From a file's columns to one row for each method and time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from windcli.core.errors import InputError, suggest
from windcli.datasets.cells.table import Places
from windcli.datasets.findings import Findings
from windcli.results.forecast_table import KEYS, quantile_columns
from windcli.workflows.scoring.columns import Columns
from windcli.workflows.scoring.methods import MethodColumns, find_methods

_USUAL_LEVEL = 0.9


def stacked(
    columns: Columns, wanted: Sequence[str], level: float | None, file: str, findings: Findings
) -> pd.DataFrame:
    """Return a row for each method and time, indexed by the row's place in the file.

    If `wanted` names columns, only those are methods. The column `level` is that of each row's
    band, and `band_of` marks the rows of a method's further bands.
    """
    keys, others, actual = columns.keys, columns.others, columns.keys.get("actual")
    if "method" in keys:
        methods = find_methods(others, ["forecast"] * ("forecast" in others), actual, findings)
        if len(methods) != 1:
            raise InputError(
                f"{file} has a column 'method', but no numbers in a column 'forecast'. Add it, or "
                "give each method a column of its own."
            )
    elif methods := find_methods(others, wanted, actual, findings):
        keys = keys.assign(method="")
    else:
        raise InputError(f"{file} has no forecasts. Add a column of numbers for each method.")
    stated = {own for method in methods for own in method.bounds}
    if "level" in keys and keys["level"].notna().any():
        stated = set(keys["level"].dropna())
    if level and stated and not stated & {level, None}:
        levels = "%, ".join(f"{100 * own:g}" for own in sorted(filter(None, stated)))
        raise InputError(f"--level {level:g}: the file's intervals are of {levels}%.")
    named = "method" in columns.keys
    table = pd.concat(
        part
        for method in methods
        for part in _parts(
            keys if named else keys.assign(method=method.forecast), others, method, level
        )
    )
    table = table.dropna(subset=[name for name in ("time", "origin", "forecast") if name in table])
    if "lower" in table:
        levels = table["level"] if "level" in table else pd.Series(np.nan, table.index)
        banded = table["lower"].notna()
        if (banded & levels.isna()).any() and not level:
            findings.note(
                f"the intervals are taken as {_USUAL_LEVEL:.0%} ones. If not, give --level."
            )
        table["level"] = levels.fillna(level or _USUAL_LEVEL).where(banded)
    return table


def _parts(
    keys: pd.DataFrame, others: pd.DataFrame, method: MethodColumns, level: float | None
) -> list[pd.DataFrame]:
    """Return a method's rows, with its widest band under its name and others under `NAME 50%`."""
    rows = keys.assign(forecast=others[method.forecast])
    levels = sorted(
        (own for own in method.bounds if not level or own in (level, None)),
        key=lambda own: -(own or 1),
    )
    parts: list[pd.DataFrame] = []
    for own in levels:
        part = rows.assign(**{side: others[name] for side, name in method.bounds[own].items()})
        if own:
            part["level"] = own
            if parts:
                part = part.assign(band_of=keys["method"], method=keys["method"] + band_suffix(own))
        parts.append(part)
    first, *more = parts or [rows]
    return [first.assign(**{key: others[name] for key, name in method.quantiles.items()}), *more]


def band_suffix(level: float) -> str:
    return f" {100 * level:g}%"


def forecast_columns(table: pd.DataFrame) -> list[str]:
    """Return the columns that a method fills with power."""
    bounds = [name for name in ("lower", "upper", "bid") if name in table]
    return ["forecast", *bounds, *quantile_columns(table)]


def failed_rows(table: pd.DataFrame) -> pd.Series:
    return np.isinf(table[forecast_columns(table)]).any(axis=1)


def split_names(wanted: Sequence[str], known: Sequence[str]) -> list[str]:
    """Split each value at its commas, unless the whole of it is a known name."""
    names = [
        name
        for text in wanted
        for name in ([text] if text in known else map(str.strip, text.split(",")))
    ]
    return list(dict.fromkeys(names))


def choose(wanted: Sequence[str], methods: list[str], flag: str) -> list[str]:
    for name in (names := split_names(wanted, methods)):
        if name not in methods:
            raise InputError(f"{flag}: there is no method '{name}'. {suggest(name, methods)}")
    return names


def check_rows(table: pd.DataFrame, places: Places) -> None:
    """Refuse rows that cannot be scored, such as a repeated time or a band upside down."""

    def refuse(wrong: pd.Series, problem: str) -> None:
        if wrong.any():
            raise InputError(f"{places.of(wrong.idxmax())}: {problem}")

    refuse(table["method"] == "", "the method has no name. Fill it in.")
    refuse(table["repeat"] % 1 != 0, "the repeat is no whole number. Correct it.")
    if "capacity" in table:
        refuse(~(table["capacity"] > 0), "the capacity must be above zero. Give --capacity.")
    refuse(
        table.duplicated([name for name in (*KEYS, "time", "origin") if name in table]),
        "this time occurs twice for one method. Name the column that tells the series apart with "
        "--id, or the forecasts' origins with --origin, or call a column of steps ahead 'horizon'; "
        "for clock changes, give --timezone.",
    )
    scale = table["capacity"] if "capacity" in table else table["actual"].abs().max()
    actuals = table.groupby(["case", "time"])["actual"]
    refuse(
        (table["actual"] - actuals.transform("first")).abs() > 1e-6 * scale,
        "the actual value differs from that of an earlier row with this time. Correct it, or name "
        "the column that tells the series apart with --id.",
    )
    bounds = [name for name in ("lower", "upper") if name in table]
    failed = failed_rows(table)
    for name in (*bounds, *quantile_columns(table)):
        given = table[name].notna()
        refuse(
            ~given & ~failed & given.groupby(table["method"]).transform("any"),
            f"'{name}' is empty here, but not in this method's other rows. Fill it in, or empty "
            "the forecast too.",
        )
    if bounds:
        lower, upper = table.reindex(columns=["lower", "upper"]).to_numpy().T
        refuse(
            pd.Series((pd.isna(lower) != pd.isna(upper)) | (lower > upper), table.index) & ~failed,
            "an interval needs a lower bound, and an upper one that is not below it. Correct them.",
        )
