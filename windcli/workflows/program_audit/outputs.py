"""A program's table, read as `score` reads it, and which of its columns are forecasts."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats
from windcli.core.errors import InputError, suggest
from windcli.datasets import names
from windcli.datasets.cells.table import Cells, distinct, is_text
from windcli.datasets.findings import AmbiguousFileError, Findings, quoted_list
from windcli.datasets.settings import NONE, FileSettings
from windcli.datasets.times.finding import time_kinds
from windcli.workflows.program_audit.data import AuditData
from windcli.workflows.program_audit.matching import correlations
from windcli.workflows.program_audit.programs import ProgramError
from windcli.workflows.scoring.columns import Columns, are_row_labels, read_columns
from windcli.workflows.scoring.long_table import split_names
from windcli.workflows.scoring.other_columns import no_forecasts
from windcli.workflows.scoring.request import ScoreRequest

_ACTUAL = re.compile(
    r"\b(actuals?|true|truth|real|observ\w+|obs|measured|target|label|ist)\b|^(y|y test|test y)$"
    r"|实际|真实|实测"
)
_PERSISTENCE = re.compile(r"persist|naive|baseline|\b(last|lag|prev\w*|current|origin|now)\b")
_LEAD = re.compile(r"(h|steps?( ahead)?|k)$")
_UNITS_OF_LEADS = {r"\b(min|mins|minutes?)$": "1min", r". (h|hrs?|hours?)$": "1h"}


@dataclass(frozen=True)
class Output:
    keys: pd.DataFrame
    """`case` and `method`, and of `time`, `origin` and `horizon` those that the program gives.

    Moments are steps of the data. Row numbers are as the program wrote them.
    """

    numbers: pd.DataFrame
    timed: bool
    """Whether `time` and `origin` were moments."""

    @property
    def stamps(self) -> Floats | None:
        """The times, or else the origins."""
        return next((self.keys[n].to_numpy() for n in ("time", "origin") if n in self.keys), None)


def read_output(cells: Cells, data: AuditData, notes: Findings) -> Output:
    cells = _test_rows(cells, notes)
    dated = [name for name, kind in time_kinds(cells).items() if kind != "clock"]
    only_origins = len(dated) == 1 and (names.is_issue_time(dated[0]) or dated[0] == "cutoff")
    file = FileSettings(
        time=tuple(dated) * only_origins, stamps=NONE, timezone=data.settings.timezone
    )
    columns = _read_columns(cells, file, data)
    keys = columns.keys.assign(**{n: "" for n in ("case", "method") if n not in columns.keys})
    numbers = columns.others.replace([np.inf, -np.inf], np.nan).reindex(keys.index)
    labels = [name for name in numbers if are_row_labels(name, numbers[name].to_numpy())]
    numbers = numbers.drop(columns=labels)
    if columns.actual_name:
        numbers.insert(0, columns.actual_name, keys["actual"])
    if only_origins:
        keys["origin"] = keys.pop("time")
    elif columns.timeless and ("origin" in keys or keys["time"].min() <= 1):
        keys = keys.drop(columns="time")
    if "horizon" not in keys and (
        lead := next(filter(lambda n: _is_lead(numbers[n]), numbers), "")
    ):
        keys["horizon"] = numbers.pop(lead) * _steps_in_unit(lead, data)
    moments = [name for name in ("time", "origin") if name in keys and keys[name].dtype.kind == "M"]
    if moments and not data.step:
        keys, moments = keys.drop(columns=moments), []
    for name in moments:
        if data.zone and not keys[name].dt.tz:
            notes.note("The program's times have no offset, and are taken as UTC.")
        keys[name] = data.steps_of(keys[name])
    if {"time", "origin"} <= set(keys):
        keys = keys.drop(columns="horizon", errors="ignore")
    counted = {name: float for name in ("time", "origin", "horizon") if name in keys}
    return Output(keys[["case", "method", *counted]].astype(counted), numbers, bool(moments))


def _read_columns(cells: Cells, file: FileSettings, data: AuditData) -> Columns:
    try:
        with suppress(AmbiguousFileError):
            return read_columns(cells, ScoreRequest(file), True, Findings())
        # What its own cells leave open, the program likely writes as the data does.
        settled = {key: data.findings.settings.get(key) for key in ("decimal", "time_format")}
        return read_columns(cells, ScoreRequest(file.model_copy(update=settled)), True, Findings())
    except InputError as error:
        raise ProgramError(
            f"cannot read the program's output: {str(error).partition('. ')[0]}. Make it write "
            "times as in 2024-01-31 13:00, and numbers with a decimal point."
        ) from None


def _test_rows(cells: Cells, notes: Findings) -> Cells:
    """Keep the rows that a column marks as the test, since a fitted value is no forecast."""
    for name, column in cells.columns.items():
        if is_text(column) and any(text.lower().startswith("train") for text in cells.sample(name)):
            texts, codes = distinct(column)
            tested = np.array([text.lower().startswith("test") for text in texts.to_pylist()])
            if tested.any():
                notes.note(f"Only the rows that '{name}' marks as the test were audited.")
                return cells[tested[codes]]
    return cells


def _is_lead(column: pd.Series) -> bool:
    named = names.is_lead(column.name) or _LEAD.match(names.words(column.name))
    return bool(named and (column % 1 == 0).all() and column.nunique() <= len(column) / 3)


def _steps_in_unit(name: str, data: AuditData) -> float:
    for pattern, unit in _UNITS_OF_LEADS.items():
        if data.step and re.search(pattern, names.words(name)):
            return pd.Timedelta(unit) / data.step
    return 1


def is_named_actual(name: str, data: AuditData) -> bool:
    named = _ACTUAL.search(names.words(name)) or name in data.powers or names.fold(name) == "power"
    return bool(named) and not is_named_forecast(name)


def is_named_forecast(name: str) -> bool:
    words = names.words(name)
    return names.is_forecast(name) or bool(_PERSISTENCE.search(words) or "hat" in words)


def forecast_columns(
    output: Output, actuals: list[str], data: AuditData, wanted: Sequence[str], notes: Findings
) -> list[str]:
    """Return the columns of the output that hold forecasts.

    `actuals` are the columns of measured values, and `wanted` those that the user names.
    """
    numbers = output.numbers
    if chosen := split_names(wanted, list(numbers)):
        for name in (name for name in chosen if name not in numbers):
            raise InputError(f"--methods: the output has no '{name}'. {suggest(name, numbers)}")
        return chosen
    rest = numbers.drop(columns=actuals).dropna(axis=1, how="all")
    unused = no_forecasts(rest, numbers[actuals[0]] if actuals else None)
    inputs = [name for name in rest if name in data.values]
    unused += [*inputs, *(_errors(rest, numbers[actuals[0]]) if actuals else ())]
    # A forecast of the wind speed has that name, and a table without a header has none.
    spared = [n for n in rest if names.is_forecast(n) and names.is_weather(n) and n not in inputs]
    chosen = [name for name in rest if name not in unused or name in spared] or list(rest)[-1:]
    if not chosen:
        raise ProgramError(
            "the program's output has no forecasts beside "
            f"{quoted_list(list(numbers)) or 'its times'}. Make it write a column 'forecast'."
        )
    if passed := [name for name in rest if name not in chosen]:
        notes.note(f"Not taken as forecasts: {quoted_list(passed)}. --methods names the columns.")
    return chosen


def _errors(table: pd.DataFrame, actual: pd.Series) -> list[str]:
    """Return the columns that hold another's error, be it signed, absolute, squared or relative."""
    found = []
    # A forecast is also the error of its own error, but it lies nearer to the actual values.
    nearness = table.sub(actual, axis=0).abs().mean()
    for own, other in permutations(table.columns[:30], 2):
        error = (actual - table[other]).abs()
        forms = (error, error / actual.abs().where(actual != 0))
        ranks = np.array([form.rank() for form in forms])
        alike = correlations(ranks, table[own].abs().rank().to_numpy()).max() > 0.995
        if alike and not is_named_forecast(own) and nearness[own] > nearness[other]:
            found.append(own)
    return found
