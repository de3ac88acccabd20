"""Values that last for a time, as means over the periods of a grid."""

from dataclasses import replace

import numpy as np

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.datasets import limits
from windcli.datasets.angles import shortest_turn
from windcli.datasets.clock import Edge
from windcli.datasets.grid.averages import mean_by
from windcli.datasets.grid.repeats import same_run
from windcli.datasets.observations import Observations


def period_spans(rows: Observations, edge: Edge, step: int | None, longest: int) -> Indexes:
    """Return when each row's period starts and ends, as (2, rows).

    Without a `step`, a row lasts to its neighbour in time, and for `longest` at most.
    """
    lengths = np.full(len(rows), step or longest)
    if not step:
        spans = np.minimum(np.diff(rows.times), longest)
        usual = int(np.median(spans[same])) if (same := same_run(rows)).any() else longest
        spans = np.where(same, spans, usual)
        lengths = np.append(spans, usual) if edge == "start" else np.append(usual, spans)
    starts = rows.times if edge == "start" else rows.times - lengths
    return np.array([starts, starts + lengths])


def means_of_periods(
    rows: Observations, spans: Indexes, origin: int, step: int, edge: Edge
) -> Observations:
    """Return a row for each period that a span reaches into, stamped with its `edge`.

    The periods are `step` long, and one starts at `origin`. A value counts for as long as it
    lasts within a period, so the energy is kept.
    """
    source, starts, ends = _pieces(rows, spans, origin, step)
    values = {name: column[source] for name, column in rows.values.items()}
    return _averaged(rows, source, starts, ends, values, origin, step, edge)


def means_of_instants(
    rows: Observations, longest: int, origin: int, step: int, edge: Edge
) -> Observations:
    """Return the means of the straight lines between values that are at most `longest` apart.

    A period that the lines only touch, at their first or last value, gets that value.
    """
    joined = same_run(rows) & (np.diff(rows.times) <= longest)
    onward, backward = np.append(joined, False), np.append(False, joined)
    following = np.arange(len(rows)) + onward
    spans = np.array([rows.times - ~backward, rows.times[following] + ~onward])
    source, starts, ends = _pieces(rows, spans, origin, step)
    after, since = following[source], rows.times[source]
    share = ((starts + ends) / 2 - since) / np.maximum(rows.times[after] - since, 1)
    values = {
        name: _between(column[source], column[after], share.clip(0, 1), name in rows.directions)
        for name, column in rows.values.items()
    }
    return _averaged(rows, source, starts, ends, values, origin, step, edge)


def _between(first: Floats, second: Floats, share: Floats, circular: bool) -> Floats:
    change = shortest_turn(second - first) if circular else second - first
    values = np.where(np.isnan(change), np.fmax(first, second), first + share * change)
    return values % 360 if circular else values


def _pieces(
    rows: Observations, spans: Indexes, origin: int, step: int
) -> tuple[Indexes, Indexes, Indexes]:
    """Cut the spans where periods meet. Return each piece's row, its start and its end."""
    first = (spans[0] - origin) // step
    counts = -((origin - spans[1]) // step) - first
    limits.check_limit(rows.name, counts.sum(), limits.MAX_GRID_ROWS, "rows on the regular grid")
    source = np.repeat(np.arange(len(rows)), counts)
    periods = np.arange(len(source)) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    starts = origin + periods * step
    return source, np.maximum(starts, spans[0, source]), np.minimum(starts + step, spans[1, source])


def _averaged(
    rows: Observations,
    source: Indexes,
    starts: Indexes,
    ends: Indexes,
    values: dict[str, Floats],
    origin: int,
    step: int,
    edge: Edge,
) -> Observations:
    stamps = origin + ((starts - origin) // step + (edge == "end")) * step
    pieces = replace(rows[source], times=stamps)
    new: Mask = np.append(True, (np.diff(stamps) != 0) | ~same_run(pieces))
    groups, size, weights = np.cumsum(new) - 1, int(new.sum()), (ends - starts) / step
    means = {
        name: mean_by(groups, size, own, name in rows.directions, weights)
        for name, own in values.items()
    }
    kept = pieces[np.flatnonzero(new)]
    places = rows.places[kept.file_rows.astype(np.int64)]
    return replace(kept, columns=means, file_rows=np.arange(size), places=places, stamped=edge)
