"""The log of live forecasts. It holds one forecast for each origin, and loses none."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windcli.core.errors import InputError
from windcli.core.files import clear_leftovers, write_error
from windcli.core.text import from_spreadsheet_text
from windcli.datasets.record import Record, take
from windcli.execution.locking import FolderLock
from windcli.results.csv_files import csv_pieces
from windcli.workflows.live.alarm import ORIGIN_SPACING
from windcli.workflows.live.log_text import (
    FIT,
    LEFT_ALONE,
    MODEL,
    LogText,
    Moment,
    Row,
    moment,
    number,
)

_RECENT = timedelta(days=10)
_SAME_POWER, _STALE_ROWS = 0.02, 48

Issue = tuple[str, str, Moment]
"""What names one forecast: its case, its method and its origin."""


@dataclass(frozen=True)
class Logged:
    notes: list[str]
    warnings: list[str]
    recent: pd.DataFrame
    """The method's true forecasts of the last days: `case`, `time` and `forecast`."""


def check_log_name(log: Path) -> None:
    if log.suffix.lower() in (".parquet", ".xlsx", ".gz", ".zip"):
        raise InputError(f"a log is plain CSV text. Name it {log.with_suffix('.csv').name}.")


def add_to_log(forecasts: pd.DataFrame, records: Mapping[str, Record], log: Path) -> Logged:
    """Add forecasts that have their `model_id`. `records` holds today's data for each case.

    Of two forecasts from one origin, one stays and the other goes to a file beside the log.
    """
    text = b"".join(csv_pieces(forecasts)).decode()
    new = list(csv.DictReader(io.StringIO(text, newline="")))
    with _turn(log.resolve()) as path:
        old = _read_recent(path, new)
        _check_same_model(old, new)
        earlier = _by_issue([row for row in old.rows if row["method"] == new[0]["method"]], path)
        _check_same_farm(earlier, new[0], records, path)
        added, replaced, passed_over = _choose(_by_issue(old.spelled(new), path), earlier)
        aside = path.with_name(f"{path.stem}.replaced{path.suffix}")
        # These come first, so that a kill can only leave a forecast in both files.
        if set_aside := replaced + passed_over:
            other = LogText.read(aside, lambda origin: False)
            other.write(other.spelled(set_aside))
        if added:
            old.write(added, replaced)
    notes, warnings = [], []
    if added:
        again = f", in place of {len(replaced):,} from the same origin, now in {aside.name}"
        notes.append(f"Added {len(added):,} rows to {log}{again if replaced else ''}")
    elif not passed_over:
        notes.append(f"{log} already holds this forecast")
    if passed_over:
        flaw = "looks ahead" if passed_over[0].get("look_ahead") else "has fewer rows"
        warnings.append(
            f"{log} keeps the forecast that was issued from this origin. The new one {flaw}, and "
            f"is in {aside.name}."
        )
    return Logged(notes, warnings, _true_forecasts(earlier, path))


@contextmanager
def _turn(log: Path) -> Iterator[Path]:
    """Lock the log, so that its writers take turns."""
    try:
        lock = FolderLock(log.with_name(f".{log.name}.lock"), log)
    except OSError as error:
        raise write_error(log, error) from error
    try:
        clear_leftovers(log.parent)
        yield log
    finally:
        lock.release()


def _read_recent(log: Path, new: list[Row]) -> LogText:
    """Read the rows from the new origins, and from some origins of the days before them."""
    origins: list[Any] = [moment(row["origin"], log) for row in new]
    first, last = min(origins), max(origins)
    since: Any = first if isinstance(first, int) else first - _RECENT

    kept: dict[int, Moment] = {}

    def wanted(origin: str) -> bool:
        when: Any = moment(origin, log)
        try:
            if since <= when < first:
                return bool(kept.setdefault((first - when) // ORIGIN_SPACING, when) == when)
            return bool(first <= when <= last)
        except TypeError:
            raise InputError(
                f"{log} spells its times as in {origin}, and this model as in {new[0]['origin']}. "
                "It is left as it is; choose another --log."
            ) from None

    if isinstance(first, int):
        return LogText.read(log, wanted)
    days = pd.date_range(since - timedelta(days=1), last + timedelta(days=2))
    months = {f"{day:%Y-%m}".encode() for day in days}

    def dull(block: bytes) -> bool:
        """Tell whether these rows are all this model's, and from other months."""
        own = block.count(new[0][MODEL].encode()) == block.count(b"\n")
        return own and not any(month in block for month in months)

    return LogText.read(log, wanted, dull)


def _by_issue(rows: list[Row], log: Path) -> dict[Issue, list[Row]]:
    issues = defaultdict(list)
    for row in rows:
        issues[row["case"], row["method"], moment(row["origin"], log)].append(row)
    return issues


def _choose(
    new: Mapping[Issue, list[Row]], earlier: Mapping[Issue, list[Row]]
) -> tuple[list[Row], list[Row], list[Row]]:
    """Return the rows to add, the logged rows that they replace, and the rows not to add."""
    added, replaced, passed_over = [], [], []
    for issue, rows in new.items():
        logged = earlier.get(issue, [])
        if logged and _worth(rows) < _worth(logged):
            passed_over += rows
        elif not _repeats(rows, logged):
            added += rows
            replaced += logged
    return added, replaced, passed_over


def _worth(rows: list[Row]) -> tuple[bool, int]:
    """Rank logged forecasts: a true one beats hindsight, and then a whole one beats a part."""
    return not any(row.get("look_ahead") for row in rows), len(rows)


def _repeats(rows: list[Row], logged: list[Row]) -> bool:
    return len(rows) == len(logged) and all(
        row.items() <= old.items() for row, old in zip(rows, logged, strict=True)
    )


def _true_forecasts(issues: Mapping[Issue, list[Row]], log: Path) -> pd.DataFrame:
    rows = [
        (from_spreadsheet_text(case), moment(row["time"], log), number(row["forecast"]))
        for (case, _, _), own in issues.items()
        for row in own
        if not row.get("look_ahead")
    ]
    return pd.DataFrame(rows, columns=["case", "time", "forecast"])


def _check_same_model(old: LogText, new: list[Row]) -> None:
    """Under one label, two models' rows could not be told apart, and would replace each other."""
    label = new[0]["method"]
    if any(method == label and model not in ("", new[0][MODEL]) for method, model in old.models):
        raise InputError(
            f"{old.path} holds forecasts of another model with the label '{label}'. Choose "
            "another --log, or fit this model with its own label, as in --set label=new."
        )
    methods = {method for method, _ in old.models}
    for own, logged in (({row["case"] for row in new}, old.cases), ({label}, methods)):
        respelled = {_as_number(name): name for name in logged - own}
        for name in sorted(own):
            if _as_number(name) in respelled:
                raise InputError(
                    f"{old.path} has '{respelled[_as_number(name)]}' where this model has "
                    f"'{name}'. A spreadsheet may have changed it. {LEFT_ALONE}"
                )


def _as_number(name: str) -> float | str:
    try:
        return number(name)
    except ValueError:
        return name


def _check_same_farm(
    issues: Mapping[Issue, list[Row]], new: Row, records: Mapping[str, Record], log: Path
) -> None:
    """Refuse a log whose power at the origins is that of another farm.

    Two farms' models may have the same settings. A refit has seen the same power, though.
    """
    agreements = [
        _has_seen(records[from_spreadsheet_text(case)], origin, power)
        for (case, _, origin), (row, *_) in issues.items()
        if from_spreadsheet_text(case) in records
        and not _same_fit(row, new)
        and abs(power := number(row.get("origin_power", ""))) > 0
    ]
    if agreements.count(False) > agreements.count(True):
        raise InputError(
            f"{log} seems to hold another farm's forecasts under the label '{new['method']}': its "
            "'origin_power' is not the power in this file. Choose another --log, or fit this "
            "model with its own label, as in --set label=new."
        )


def _same_fit(row: Row, new: Row) -> bool:
    """Release 0.2 wrote no `fit_id`, but an unstated capacity differs from fit to fit."""
    if row.get(FIT):
        return row[FIT] == new[FIT]
    return bool(np.isclose(number(row.get("capacity", "")), number(new["capacity"])))


def _has_seen(record: Record, origin: Moment, power: float) -> bool | None:
    """Tell whether the record had this power at an origin, or None if it does not reach there."""
    row = record.position(str(origin)) - record.rows_to_end
    values = take(record.values("power"), row - np.arange(_STALE_ROWS))
    if np.isnan(values[:3]).all() or row < _STALE_ROWS // 2:
        return None
    # The newest values may have been corrected since. An older one was carried forward as it is.
    close = np.isclose(values[:3], power, rtol=_SAME_POWER, atol=0)
    return bool(close.any() or np.isclose(values, power, rtol=1e-6, atol=0).any())
