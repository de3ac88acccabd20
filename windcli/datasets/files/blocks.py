"""Tables that were read as one: side by side, or one below the other in a single column."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc

from windcli.core.errors import InputError
from windcli.datasets import names
from windcli.datasets.cells.table import Cells, as_mask, distinct, is_text
from windcli.datasets.cells.time_spelling import looks_like_time, split_time
from windcli.datasets.files.layout import kind_of
from windcli.datasets.findings import Findings

_FEWEST_ROWS = 3


def side_by_side(table: Cells, findings: Findings) -> list[Cells]:
    """Split a table that continues to the right, with the same header and later days."""
    labels = [name for name in table.columns if not name.startswith("column_")]
    if not labels or f"{labels[0]}_2" not in labels:
        return [table]
    own = labels[: labels.index(f"{labels[0]}_2")]
    endings = ["", *(f"_{number}" for number in range(2, len(labels) // len(own) + 1))]
    if labels != [name + ending for ending in endings for name in own]:
        return [table]
    blocks = [
        replace(table, columns={name: table.columns[name + ending] for name in own})
        for ending in endings
    ]
    blocks = [block[as_mask(block.columns[own[0]].is_valid())] for block in blocks]
    # A block may end on the day on which the next begins. If they share more days, they are
    # different series.
    days = [_days(block, own[0]) for block in blocks]
    if len(days[0]) < 2 or any(len(one & other) > 1 for one, other in pairwise(days)):
        return [table]
    findings.count("tables side by side", len(blocks), "read one after the other")
    return blocks


def _days(table: Cells, name: str) -> set[str]:
    texts = distinct(table.columns[name])[0].to_pylist()
    timed = any(map(looks_like_time, texts[:5]))
    return {split_time(text[:100].lower()).date for text in texts} if timed else set()


def first_of_single_column(cells: Cells, missing: Sequence[object], findings: Findings) -> Cells:
    """Cut a single column off where a second table begins.

    With no times to go by, only a second header can show that place.
    """
    (name, column), *others = cells.columns.items()
    if others or not is_text(column):
        return cells
    filled = np.flatnonzero(as_mask(column.is_valid()))
    worded = as_mask(pc.match_substring_regex(column, r"^[^\d]*\pL"))
    codes = {names.fold(str(code)) for code in missing}

    @cache
    def comes_again(text: str) -> bool:
        return bool(pc.sum(pc.equal(column, text)).as_py() > 1)

    for row in np.flatnonzero(worded)[:1000]:
        text, above = cells.text(name, row), filled[: np.searchsorted(filled, row)]
        if kind_of(text) != "text" or names.fold(text) in codes or len(above) < _FEWEST_ROWS:
            continue
        # A text that repeats is a status, such as `offline`, and no header.
        if len(filled) - len(above) <= _FEWEST_ROWS or comes_again(text):
            continue
        other = names.is_weather(text) or names.is_other_source(text) or names.is_forecast(text)
        if other and names.power_rank(name) > 0:
            where = f"passed over: first at {cells.places.of(row)}"
            findings.count("tables with other columns", 1, where)
            return cells.head(above[-1] + 1)
        if other or above[-1] < row - 1 or names.power_rank(text) > 0 or names.is_id(text):
            raise InputError(
                f"{cells.places.of(row)}: {text!r} seems to begin a second table. Save each in "
                "its own file or column. If it stands for no value, list it under 'missing'.",
                ("path",),
            )
    return cells
