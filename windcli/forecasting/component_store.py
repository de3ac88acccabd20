"""The components of trailing windows, each computed once."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from cachetools import LRUCache

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.core.errors import InputError
from windcli.datasets.panel import Panel
from windcli.datasets.record import hold, take
from windcli.decompositions import Decomposition
from windcli.decompositions.chains import chained, grouped, trailing_tails

MOST_BYTES = 400_000_000


@dataclass(frozen=True, eq=False)
class Signal:
    """A series to decompose."""

    values: Floats
    original: "Signal | None" = None
    """The series before cleaning changed it. Most of their windows are usually the same."""

    @cached_property
    def checksum(self) -> str:
        return hashlib.sha256(self.values.tobytes()).hexdigest()

    def key(self, decomposition: Decomposition) -> str:
        """Return a text that is equal wherever the components are."""
        unused = {"strategy"} | ({"window"} if decomposition.protocol == "whole_series" else set())
        return json.dumps([self.checksum, decomposition.model_dump(mode="json", exclude=unused)])


@dataclass(frozen=True)
class _Entry:
    tails: Floats
    known: Mask


class ComponentStore:
    """It holds `component_tails` by signal, decomposition and row, up to `MOST_BYTES` of them."""

    def __init__(self) -> None:
        self._entries: LRUCache[str, _Entry] = LRUCache(
            MOST_BYTES, lambda entry: min(entry.tails.nbytes, MOST_BYTES)
        )

    def tails(
        self, signal: Signal, decomposition: Decomposition, lags: int, ends: Indexes
    ) -> Floats:
        """Return what `component_tails` gives, and compute only the rows that are not held."""
        if isinstance(groups := decomposition.grouping, tuple) and not decomposition.then:
            return grouped(self.tails(signal, decomposition.first_step, lags, ends), groups)
        rows = ends.clip(0, len(signal.values) - 1)
        entry = self._entry(signal, decomposition, lags)
        new = np.unique(rows if entry is None else rows[~entry.known[rows]])
        if entry is None or len(new):
            if decomposition.protocol == "whole_series":
                new = np.arange(len(signal.values))
            width = entry.tails.shape[2] if entry else lags
            tails = self._computed(signal, decomposition, width, new)
            entry = self._put(signal, decomposition, new, tails)
        taken = entry.tails[rows, :, -lags:]
        taken[rows != ends] = np.nan
        return taken

    def held(
        self, signal: Signal, decomposition: Decomposition, lags: int, rows: slice
    ) -> Floats | None:
        entry = self._entry(signal, decomposition, lags)
        return entry.tails[rows, :, -lags:] if entry and entry.known[rows].all() else None

    def add(self, signal: Signal, decomposition: Decomposition, start: int, tails: Floats) -> None:
        """Take over the tails of the rows from `start` on, which were computed elsewhere."""
        if len(tails) == len(signal.values):
            self._entries[signal.key(decomposition)] = _Entry(tails, np.ones(len(tails), bool))
        else:
            self._put(signal, decomposition, np.arange(start, start + len(tails)), tails)

    def _entry(self, signal: Signal, decomposition: Decomposition, lags: int) -> _Entry | None:
        entry = self._entries.get(signal.key(decomposition))
        return entry if entry and entry.tails.shape[2] >= lags else None

    def _put(
        self, signal: Signal, decomposition: Decomposition, rows: Indexes, tails: Floats
    ) -> _Entry:
        entry = self._entries.get(key := signal.key(decomposition))
        if entry is None or entry.tails.shape[1:] != tails.shape[1:]:
            length = len(signal.values)
            entry = _Entry(np.full((length, *tails.shape[1:]), np.nan), np.zeros(length, bool))
            self._entries[key] = entry
        entry.tails[rows], entry.known[rows] = tails, True
        return entry

    def _computed(
        self, signal: Signal, decomposition: Decomposition, lags: int, ends: Indexes
    ) -> Floats:
        own, original = signal.values, signal.original
        if original is None or decomposition.protocol == "whole_series":
            return component_tails(own, decomposition, lags, ends)
        equal = (own == original.values) | (np.isnan(own) & np.isnan(original.values))
        same = np.isnan(hold(np.where(equal, np.nan, 1.0), decomposition.window - 1))[ends]
        if wider := self._entry(original, decomposition, lags):
            lags = wider.tails.shape[2]
        inherited = self.tails(original, decomposition, lags, ends[same])
        tails = np.empty((len(ends), *inherited.shape[1:]))
        tails[same] = inherited
        if not same.all():
            tails[~same] = component_tails(own, decomposition, lags, ends[~same])
        return tails


def stored_ahead(decomposition: Decomposition) -> Decomposition:
    """Return the steps whose tails a store holds before any fit. It adds up groups on demand."""
    whole = decomposition.then and not isinstance(decomposition.grouping, int)
    return decomposition if whole else decomposition.first_step


_STORES: WeakKeyDictionary[Panel, ComponentStore] = WeakKeyDictionary()


def store_of(panel: Panel) -> ComponentStore:
    """Return this process's store for a panel. It is forgotten with the panel."""
    return _STORES.setdefault(panel, ComponentStore())


def component_tails(
    power: Floats, decomposition: Decomposition, lags: int, ends: Indexes
) -> Floats:
    """Return each component's last values at the rows `ends`, as (ends, components, lags).

    The oldest comes first. They are NaN where the window, or under `whole_series` the lags, would
    span a hole.
    """
    if decomposition.protocol == "whole_series":
        components = whole_series(power, decomposition)
        return take(components.T, ends[:, None] + np.arange(1 - lags, 1)).transpose(0, 2, 1)
    window = decomposition.window
    holes = np.concatenate([[0], np.cumsum(np.isnan(power))]).astype(float)
    whole = take(holes, ends + 1) == take(holes, ends + 1 - window)
    if not whole.any():
        count = chained(decomposition, np.linspace(0, 1, window)[None]).shape[1]
        return np.full((len(ends), count, lags), np.nan)
    tails = trailing_tails(decomposition, power, ends[whole], lags)
    result = np.full((len(ends), *tails.shape[1:]), np.nan)
    result[whole] = tails
    return result


def whole_series(power: Floats, decomposition: Decomposition) -> Floats:
    """Return the whole record's components as (components, rows), with NaN in its holes."""
    missing = np.isnan(power)
    if missing.all():
        raise InputError("the data has no power value to decompose.")
    rows = np.arange(len(power))
    bridged = np.interp(rows, rows[~missing], power[~missing])
    return np.where(missing, np.nan, chained(decomposition, bridged[None])[0])
