"""A decomposition with all its steps: its own components, their `groups`, and `then`."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import InputError, at_key
from windcli.decompositions.base import Decomposition, Groups, Then, chunks
from windcli.decompositions.numbers import places_of

_PROBE_ROWS = 256


def chained(decomposition: Decomposition, signals: Floats) -> Floats:
    """Return what all steps make of signals as (count, n), as (count, components, n)."""
    components = decomposition.decompose(signals)
    if groups := decomposition.grouping:
        assert isinstance(groups, tuple), "a count of groups is settled by a fit"
        components = grouped(components, groups)
    return _split_again(components, then) if (then := decomposition.then) else components


def trailing_tails(
    decomposition: Decomposition, series: Floats, ends: Indexes, count: int
) -> Floats:
    """Return the last `count` values of `chained` for the windows that end at the rows `ends`."""
    if not (decomposition.then or decomposition.grouping):
        return decomposition.trailing(series, ends, count)
    length = decomposition.window
    windows, starts = sliding_window_view(series, length), ends - length + 1
    parts = (windows[starts[chunk]] for chunk in chunks(len(ends), length))
    return np.concatenate([chained(decomposition, part)[..., -count:].copy() for part in parts])


def component_count(decomposition: Decomposition) -> int:
    """Return the components after all steps, and refuse a number that names none."""
    probe = np.linspace(0, 1, min(decomposition.window, _PROBE_ROWS))[None]
    if isinstance(wanted := decomposition.grouping, int):
        count = decomposition.decompose(probe).shape[1]
        if wanted > count:
            raise InputError(
                f"{count} components cannot form {wanted} groups. Ask for fewer.", ("groups",)
            )
        any_groups = (*((number,) for number in range(1, wanted)), (*range(wanted, count + 1),))
        decomposition = decomposition.model_copy(update={"groups": any_groups})
    return chained(decomposition, probe).shape[1]


def grouped(components: Floats, groups: Groups) -> Floats:
    """Add up the components of each group, from (count, components, n) to (count, groups, n)."""
    count = components.shape[1]
    with at_key("groups"):
        named = places_of([number for group in groups for number in group], count)
        for place in sorted(set(range(count)) - set(named)):
            raise InputError(f"component {place + 1} of {count} is in no group. Add it to one.")
    return np.stack([_total(components, places_of(group, count)) for group in groups], axis=1)


def _split_again(components: Floats, then: Then) -> Floats:
    """Replace each chosen component with its parts from the second decomposition."""
    with at_key("then", "of"):
        chosen = places_of(then.of, components.shape[1])
    pieces = [
        _parts(components[:, place], then) if place in chosen else components[:, place, None]
        for place in range(components.shape[1])
    ]
    return np.concatenate(pieces, axis=1)


def _parts(signals: Floats, then: Then) -> Floats:
    with at_key("then"):
        parts = chained(then.decomposition, np.ascontiguousarray(signals))
    with at_key("then", "drop"):
        dropped = places_of(then.drop, parts.shape[1])
        if not (kept := [place for place in range(parts.shape[1]) if place not in dropped]):
            raise InputError("this drops every part. Keep at least one.")
    return _total(parts, kept)[:, None] if then.rejoin else parts[:, kept]


def _total(components: Floats, places: list[int]) -> Floats:
    # One at a time, since the order of NumPy's sum depends on the array's shape.
    return sum((components[:, place] for place in places[1:]), components[:, places[0]])
