"""Several tables as one: those of the same kind are stacked, and the others passed over."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from windcli.datasets import names
from windcli.datasets.cells.table import Cells, Places
from windcli.datasets.cells.time_spelling import looks_like_time
from windcli.datasets.files.titles import with_series
from windcli.datasets.findings import Findings, quoted_list
from windcli.datasets.names import fold


def join_tables(tables: list[Cells], wanted: Sequence[str], findings: Findings) -> Cells:
    """Stack the tables that are like the main one.

    `wanted` are the names or patterns of the power column, if it is given.
    """
    if len(tables) > 1:
        tables = with_series(_of_one_kind(_with_headers(tables), wanted, findings))
    return tables[0] if len(tables) == 1 else _stack(tables, findings)


def _has_header(table: Cells) -> bool:
    return not all(name.startswith("column_") for name in table.columns)


def _with_headers(tables: list[Cells]) -> list[Cells]:
    """Give a table without a header that of the table before it, if they are equally wide."""
    result = tables[:1]
    for table in tables[1:]:
        before = result[-1].columns
        continued = not _has_header(table) and len(table.columns) == len(before)
        columns = dict(zip(before, table.columns.values(), strict=False))
        result.append(replace(table, columns=columns) if continued else table)
    return result


def _of_one_kind(tables: list[Cells], wanted: Sequence[str], findings: Findings) -> list[Cells]:
    headers = [frozenset(map(fold, table.columns)) for table in tables]
    if len(set(headers)) == 1:
        return tables
    ranks = [_rank(table, wanted) for table in tables]
    main = max(range(len(tables)), key=lambda at: (ranks[at], len(tables[at])))
    kept: list[Cells] = []
    others: list[Cells] = []
    name = tables[main].places.name
    for table, header, rank in zip(tables, headers, ranks, strict=True):
        # A file that lacks a column is of the same kind, and so is one with as good a power.
        rival = rank == ranks[main] and (rank.power > 0 and table.places.name != name)
        same = rank.wanted or rival or alike(header, headers[main])
        (kept if same and rank.timed == ranks[main].timed else others).append(table)
    first = others[0].places if others else None
    if first:
        files = list(dict.fromkeys(table.places.name for table in others))
        shared = first.name == name and len(first.lines)
        where = f"first at {first.of(0)}" if shared else quoted_list(files, 3)
        findings.count("tables with other columns", len(others), f"passed over: {where}")
    return kept


class _TableRank(NamedTuple):
    """Orders tables by how likely each is the one with the data."""

    wanted: bool
    timed: bool
    power: int
    windy: bool


def _rank(table: Cells, wanted: Sequence[str]) -> _TableRank:
    columns = list(table.columns)
    wide = sum(name.isdecimal() or looks_like_time(name) for name in columns) >= 24
    named = any(names.is_time(name) or names.time_part(name) for name in columns)
    return _TableRank(
        any(names.fits(each, name) for each in wanted for name in columns),
        named or any(looks_like_time(x) for name in columns[:5] for x in table.sample(name, 2)),
        max([5 * wide, *map(names.power_rank, columns)]),
        any(names.says_wind(name) or names.is_weather(name) for name in columns),
    )


def alike(one: frozenset[str], other: frozenset[str]) -> bool:
    """Return whether two headers share at least half of their columns, not counting times."""
    values = [
        {name for name in header if not (names.is_time(name) or names.time_part(name))}
        for header in (one, other)
    ]
    shared = len(values[0] & values[1])
    return one == other or (shared > 0 and 2 * shared >= max(map(len, values)))


def _stack(tables: list[Cells], findings: Findings) -> Cells:
    """Put the tables below one another, matching their columns by name."""
    by_name = [{fold(name): column for name, column in table.columns.items()} for table in tables]
    names = {fold(name): name for table in reversed(tables) for name in table.columns}
    files = tuple(table.places.name for table in tables)
    columns = {}
    for key in dict.fromkeys(key for table in by_name for key in table):
        types = {table[key].type for table in by_name if key in table}
        kind = types.pop() if len(types) == 1 else pa.string()
        chunks: list[Any] = []
        for table, own in zip(tables, by_name, strict=True):
            chunks += own[key].cast(kind).chunks if key in own else [pa.nulls(len(table), kind)]
        columns[names[key]] = pa.chunked_array(chunks, kind)
        if lacking := [file for file, own in zip(files, by_name, strict=True) if key not in own]:
            findings.note(
                f"'{names[key]}' is not in {quoted_list(lacking, 3)}, and is missing there."
            )
    numbers = np.repeat(np.arange(len(tables)), list(map(len, tables)))
    lines = np.concatenate([table.places.lines for table in tables])
    zones = tuple(table.places.zones[0] for table in tables)
    places = Places(files, numbers, lines, zones, tables[0].places.word)
    return Cells(columns, places, tables[0].units)
