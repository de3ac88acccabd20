"""What the rows above a header say about the table: its time zone, its date and its turbine."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from windcli.datasets import names
from windcli.datasets.cells.table import Cells, distinct, text_column, unique_names
from windcli.datasets.cells.time_spelling import date_readings, looks_like_time
from windcli.datasets.cells.zone_spelling import fixed_zone, standard_time, zone_of
from windcli.datasets.findings import Findings

Title = Sequence[Sequence[str]]

_ZONE_KEY = r"((data|export) )?(time ?zone|tz|zeitzone|fuseau horaire|zona horaria|时区|utc offset)"
_IN_UTC = re.compile(
    r"\b(?:times?|time ?stamps?|dates?|hours)\b[^.,;]{0,60}?\b(?:in|are) "
    r"(?:utc|gmt)\b(?!\s*[-+]\s*\d)"
)
_DATE = re.compile(
    r"(?<![\d./-])(?:\d{1,4}[-/.]\w{1,9}[-/.]\d{1,4}|\d\d? [a-z]{3,9} \d{4}|[a-z]{3,9} \d\d?, \d{4}"
    r"|\d{4}年\d\d?月\d\d?日)(?![\d/-])"
)
_EXPORT_DATE_WORDS = re.compile(
    r"export|creat|generated|publish|print|download|updat|erstell|version|commission"
)


def _pairs(title: Title) -> Iterator[tuple[str, str]]:
    """Yield names with their values: as `name: value`, side by side, or one row above the other."""
    rows = [[cell[:200].strip() for cell in row[:60]] for row in title]
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        filled = list(filter(None, row))
        for cell in filled:
            if len(parts := re.split(r"\s*[:=：]\s*", cell, maxsplit=1)) == 2 and parts[1]:  # noqa: RUF001
                yield names.words(parts[0]), parts[1]
        if len(filled) == 2:
            yield names.words(filled[0]), filled[1]
        elif len(filled) > 2:
            yield from zip(map(names.words, row), below, strict=False)


def stated_zones(title: Title) -> tuple[str, ...]:
    """Return the zones that the title states, with a fixed offset before a zone's name."""
    zones: list[str | None] = []
    for key, value in _pairs(title):
        if key == "utc offset seconds" and re.fullmatch(r"-?\d{1,5}", value):
            zones.insert(0, fixed_zone(int(value) // 60))
        elif re.fullmatch(_ZONE_KEY, key):
            zones.append(zone_of(value))
    if not zones:
        sentences = (" ".join(row)[:500].lower() for row in title)
        zones = ["UTC" if _IN_UTC.search(text) else standard_time(text) for text in sentences]
    return tuple(dict.fromkeys(filter(None, zones)))


def unknown_zone(title: Title) -> str | None:
    """Return a stated zone such as `EST`, which does not say whether it keeps summer time."""
    stated = (value for key, value in _pairs(title) if re.fullmatch(_ZONE_KEY, key))
    return None if stated_zones(title) else next(filter(None, stated), None)


def stated_date(title: Title) -> str | None:
    """Return the date in a title, if there is exactly one besides that of the export."""
    texts = (" ".join(filter(None, row))[:500].lower() for row in title)
    found = {
        day for text in texts if not _EXPORT_DATE_WORDS.search(text) for day in _DATE.findall(text)
    }
    dates = [day for day in found if any(date_readings(day))]
    return dates[0] if len(dates) == 1 else None


def lacks_date(header: Sequence[str], row: Sequence[str]) -> bool:
    """Return whether a table with this first row has hours, but no date for them."""
    parts = set(map(names.time_part, header))
    clocks = [cell for cell in row if re.fullmatch(r"\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm])?", cell)]
    return (
        bool(clocks or parts & {"hour", "period"})
        and not parts & {"year", "month", "day"}
        and not any(names.is_time(name) and not names.time_part(name) for name in header)
        and not any(looks_like_time(cell) for cell in row if cell not in clocks)
    )


def with_date(table: Cells, day: str | None, findings: Findings) -> Cells:
    """Add a date column to a daily report, which has its date only in the title."""
    header = list(table.columns)
    if not (day and len(table)) or not lacks_date(header, [table.text(n, 0) for n in header]):
        return table
    clock = next((name for name in header if names.time_part(name)), header[0])
    times = distinct(table.columns[clock])[1]
    if 12 * np.count_nonzero(np.diff(times) < 0) > len(table) or np.bincount(times).min() > 1:
        return table
    findings.note("the rows have no date, so the one in the title is used.")
    return _with_column(table, "date", day)


def with_series(tables: list[Cells]) -> list[Cells]:
    """Add a column of ids to tables whose titles name different series."""
    if len(tables) < 2 or any(map(names.is_id, tables[0].columns)):
        return tables
    stated = [dict(reversed(list(_pairs(table.title)))) for table in tables]
    for key in reversed(stated[0]):
        ids = [own.get(key, "") for own in stated]
        if names.is_id(key) and key not in ("id", "unit") and all(ids) and len(set(ids)) > 1:
            return [_with_column(table, key, own) for table, own in zip(tables, ids, strict=True)]
    return _with_titles(tables)


def _with_titles(tables: list[Cells]) -> list[Cells]:
    """Add their titles as a column to tables of one file that begin at the same time."""
    titles = [
        " ".join(filter(None, t.title[-1]))[:80] if t.title and len(t) else "" for t in tables
    ]
    if not all(titles) or len(set(titles)) < 2 or len({t.places.name for t in tables}) > 1:
        return tables
    firsts = [[table.text(name, 0) for name in table.columns] for table in tables]
    times = {tuple(filter(looks_like_time, row)) for row in firsts}
    # Without times, they may as well be one day after another.
    timed = any(times)
    if len(times) > 1 or not (timed or any(map(names.is_other_source, titles))):
        return tables
    name = "title" if timed else "series"
    return [_with_column(table, name, title) for table, title in zip(tables, titles, strict=True)]


def _with_column(table: Cells, name: str, text: str) -> Cells:
    column = text_column([text]).take(np.zeros(len(table), dtype=np.int8))
    return replace(
        table, columns=table.columns | {unique_names([*table.columns, name])[-1]: column}
    )
