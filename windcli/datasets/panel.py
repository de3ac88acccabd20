"""All series of a dataset on one grid."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from windcli.core.arrays import Floats
from windcli.datasets.record import Record

SUM = ""
"""The name of the series that adds up several others."""


@dataclass(frozen=True, eq=False)
class Panel:
    """Every series is held once, however many methods and cases read it."""

    records: Mapping[str, Record]
    """The series by name. All have the same rows."""

    targets: Mapping[str, str]
    """The names of the series to forecast, by label: the id under `series: each`, else ''."""

    sites: tuple[str, ...] = ()
    """The names of the series that a stacked file holds. Each may inform the others."""

    common: frozenset[str] = frozenset()
    """The weather columns that are the same at every site. Only the targets hold them."""

    totals: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For each total of the forecasts, the labels of the targets that it adds up."""

    @classmethod
    def of(cls, record: Record) -> Self:
        return cls({SUM: record}, {"": SUM})

    def target(self, label: str = "") -> Record:
        return self.records[self.targets[label]]

    def changed(self, change: Callable[[Record], Record]) -> Self:
        """Return the panel with `change` applied to every series."""
        return replace(self, records={name: change(own) for name, own in self.records.items()})

    @cached_property
    def site_power(self) -> Floats:
        """The power of the `sites`, as (sites, rows)."""
        return np.array([self.records[name].values("power") for name in self.sites])

    @cached_property
    def checksum(self) -> str:
        """A digest that changes with anything here that can change a forecast."""
        parts = [(name, record.checksum) for name, record in self.records.items()]
        return hashlib.sha256(repr((parts, self.targets, sorted(self.common))).encode()).hexdigest()
