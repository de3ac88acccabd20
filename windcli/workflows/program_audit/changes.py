"""The ways in which the values after a cut are changed.

Gaps stay where they are. A script that drops bad rows and then splits by a share of the rest must
keep its split, or its forecasts would move without a leak.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.core.seeds import generator
from windcli.datasets.names import is_direction
from windcli.workflows.program_audit.data import AuditData, Values, rows_before

Kind = Literal["shuffled", "sorted", "enlarged", "lowered", "nudged"]
"""The first two put the rows' values in another order, which leaves a statistic of all rows alone.

A choice that is made on the test turns to cautious models on `shuffled` values, and to bold ones on
`sorted` values. `enlarged` values are shuffled and multiplied, which moves any scaler.

The last two are for a program that refuses the others, or drops their rows. `nudged` lowers a few
values a little, and `lowered` also takes a random share of each power.
"""

ENLARGEMENT = 20
_NUDGE = 0.98
_NEAREST_ROWS = 3
_MOST_STATES = 12


@dataclass(frozen=True)
class Change:
    cut: int
    """The last step that stays as it is."""

    kind: Kind
    columns: tuple[str, ...]


def changed_values(data: AuditData, change: Change) -> Values:
    """Return all columns of numbers, with the change made."""
    table = np.column_stack([data.values[name] for name in change.columns])
    amounts = np.array([_is_amount(name, data.values[name]) for name in change.columns])
    for number in range(len(data.ids)):
        rows = np.flatnonzero((data.series == number) & (data.steps > change.cut))
        rows = rows[np.argsort(data.steps[rows], kind="stable")]
        if len(rows):
            table[rows] = _changed(
                table[rows], change, amounts, np.isin(change.columns, data.powers)
            )
    new = {n: _rounded_like(table[:, at], data.values[n]) for at, n in enumerate(change.columns)}
    values = {**data.values, **new}
    for name, (source, lag) in data.shifted.items():
        rows = rows_before(data.series, data.steps, np.arange(len(data.steps)), lag)
        old, moved = (np.append(own[source], np.nan)[rows] for own in (data.values, values))
        values[name] = np.where(values[name] == old, moved, values[name])
    return values


def _is_amount(name: str, values: Floats) -> bool:
    """Return whether any multiple of a value is possible, unlike for a status or a direction."""
    return pd.Series(values).nunique() > _MOST_STATES and not is_direction(name)


def _changed(later: Floats, change: Change, amounts: Mask, powers: Mask) -> Floats:
    rng = generator(0, "audit", change.cut)
    if change.kind in ("lowered", "nudged"):
        chosen = np.arange(len(later))[:, None] < _NEAREST_ROWS
        chosen = chosen | (later == np.fmax.reduce(later))
        shares = np.where(
            powers & (change.kind == "lowered"), rng.uniform(0.2, 0.9, later.shape), 1
        )
        return np.where(chosen & amounts, later * _NUDGE, later) * shares
    moved = later.copy()
    patterns = pd.factorize(np.array([bytes(row) for row in np.isnan(later)], object))[0]
    for pattern in np.unique(patterns):
        rows = np.flatnonzero(patterns == pattern)
        order = np.argsort(later[rows, 0]) if change.kind == "sorted" else _order(later[rows], rng)
        moved[rows] = later[rows[order]]
    return np.where(amounts & (change.kind == "enlarged"), moved * ENLARGEMENT, moved)


def _order(table: Floats, rng: np.random.Generator) -> Indexes:
    """Return a random order in which the first rows get the values that are least like theirs."""
    ranks = pd.DataFrame(table).rank().fillna(0).to_numpy()
    order = rng.permutation(len(table))
    for row in range(min(_NEAREST_ROWS, len(table))):
        apart = np.abs(ranks[order[row:]] - ranks[row])
        farthest = row + int(np.sqrt(apart).sum(axis=1).argmax())
        order[[row, farthest]] = order[[farthest, row]]
    return order


def decimals(values: Floats) -> int | None:
    """Return the places to which all values are rounded, or None if they are not."""
    known = values[np.isfinite(values)]
    return next((n for n in range(9) if np.array_equal(known.round(n), known)), None)


def _rounded_like(new: Floats, old: Floats) -> Floats:
    places = decimals(old)
    return new if places is None else new.round(places)
