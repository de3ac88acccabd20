"""Which column holds the power."""

import re

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.datasets import names
from windcli.datasets.cells.table import Cells
from windcli.datasets.findings import AmbiguousFileError, Choice, Findings, quoted_list

_SPARSE = 0.1
"""A column with less than this share of another's values is nearly empty."""


def find_power(
    cells: Cells, used: list[str], numbers: dict[str, Floats], findings: Findings
) -> str:
    """Return the column that holds the power, or raise an error that offers the candidates."""
    # A power column that cannot be read must not let another column take its place.
    best = max(used, key=lambda name: (names.power_rank(name), name in numbers), default="")
    if best not in numbers and names.power_rank(best) > 1:
        named = any(names.power_rank(name) > 0 for name in numbers)
        if not (named and _holds_labels(cells, best)):
            raise no_numbers(cells, best, "power")
    return _choose(numbers, cells.places.name, findings)


def _holds_labels(cells: Cells, column: str) -> bool:
    """Return whether the cells are words, such as names of plants, rather than odd numbers."""
    return all(re.match(r"[^\W\d]", text) for text in cells.sample(column))


def no_numbers(cells: Cells, column: str, key: str) -> InputError:
    """Return the error for a column that the setting `key` names, but that holds no numbers."""
    return AmbiguousFileError(
        f"{cells.places.name}: '{column}' is no column of numbers: it holds "
        f"{quoted_list(cells.sample(column, 3))}. Name another, or list such texts under "
        "'missing'.",
        key,
    )


def _choose(numbers: dict[str, Floats], name: str, findings: Findings) -> str:
    filled = [column for column, values in numbers.items() if not np.isnan(values).all()]
    ranks = {column: names.power_rank(column) for column in filled}
    best = max(ranks.values(), default=-1)
    for column in numbers:
        if column not in ranks and names.power_rank(column) > max(best, 0):
            raise InputError(f"{name}: '{column}' is empty. Check the export.", ("power",))
    likely = [column for column in filled if ranks[column] == best >= 0]
    if best == 0:
        likely = [column for column in likely if not _is_label(column, numbers[column])]
        likely = list(filter(names.is_plain_value, likely)) or likely
    counts = {column: np.count_nonzero(~np.isnan(numbers[column])) for column in filled}
    rivals = likely if best == 0 else [column for column in filled if ranks[column] > 0]
    full = [c for c in rivals if counts[c] >= _SPARSE * max(map(counts.__getitem__, rivals))]
    if not (set(likely) <= set(full) or any(map(names.is_plain_power, likely))):
        # Some candidates are nearly empty. If no name suggests power, take the filled columns.
        # Otherwise offer both to the user.
        likely = full if best == 0 else list(dict.fromkeys([*full, *likely]))
    if best <= 1 and (doubtful := list(filter(names.may_be_power_or_speed, filled))):
        likely = [*doubtful, *likely]
    elif len(likely) == 1:
        if best == 0 and not likely[0].startswith("column_"):
            findings.note(f"'{likely[0]}' is taken as the power, since no other column can be.")
        reason = "its name" if best else "no other column of numbers can be"
        if rivals := [column for column in filled if 0 < ranks[column] < best]:
            findings.note(f"the power is '{likely[0]}', not {quoted_list(rivals, 2)}.")
        findings.decide("power", likely[0], reason)
        return likely[0]
    if not filled:
        raise InputError(
            f"{name} has no column of numbers. Check its 'separator' and 'sheet'.", ("power",)
        )
    problem = "any of these may be the power" if likely else "none of these is named like the power"
    pair = filled == ["column_1", "column_2"] and findings.settings.get("separator") == ","
    hint = " If this is one column with decimal commas, set 'separator' to ';'." if pair else ""
    likely = likely or sorted(filled, key=lambda column: not names.says_wind(column))
    several = _as_series(likely, list(numbers)) if best >= 0 else []
    offered = [column for column in likely if not _is_plainly_other(column)]
    offered = [c for c in offered if np.nanmax(numbers[c]) > np.nanmin(numbers[c])] or offered
    raise AmbiguousFileError(
        f"{name}: {problem}: {quoted_list(likely)}. Set 'power' to one"
        f"{', or to several for one series each' if several else ''}.{hint}",
        "power",
        [*several, *offered],
    )


def _is_plainly_other(column: str) -> bool:
    weather = names.is_weather(column) and not names.may_be_power_or_speed(column)
    return weather or names.is_other_source(column) or bool(names.time_part(column))


def _as_series(likely: list[str], columns: list[str]) -> list[Choice]:
    """Offer to read numbered columns, such as `wp1` and `wp2`, as one series each."""
    patterns = {re.sub(r"\d+", "*", column) for column in likely}
    if len(likely) < 2 or len(patterns) > 1 or likely[0].startswith("column_"):
        return []
    pattern = patterns.pop()
    exact = [column for column in columns if names.fits(pattern, column)] == likely
    return [{"power": pattern if exact else likely, "series": "each"}]


def _is_label(column: str, values: Floats) -> bool:
    """Return whether a column numbers the rows, the series or the time."""
    changes = np.diff(values[~np.isnan(values)])
    if (len(changes) > 1 and (changes == 1).all()) or names.is_id(column):
        return True
    # Unlike a power called `Realtime`, a time seldom falls.
    rising = (changes < 0).sum() <= 0.2 * len(changes)
    named = names.is_time(column) or (names.is_row_label(column) and column != "column_1")
    return bool(names.time_part(column) or (named and rising))
