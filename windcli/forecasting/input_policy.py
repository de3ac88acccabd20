"""The power that a fit may read: possible, not excluded, and relative to what was in service."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.core.state import Stored
from windcli.datasets.record import Record

# With less in service, the power says too little about what the whole farm would give.
_LEAST_SHARE = 0.02


@dataclass(frozen=True)
class InputPolicy(Stored):
    """What a fit has settled about one series, and applies to all data that it is shown."""

    floor: float = -math.inf
    capacity: float = math.inf
    """Forecasts lie from `floor` to the `ceiling`."""

    limits: dict[str, list[float]] = field(default_factory=dict)
    """For some columns, the range outside of which a value counts as missing."""

    full_capacity: float | None = None
    """With `dataset.available`: the power is scaled as if this capacity were always in service."""

    carry_forward_without_limit: bool = False
    """Whether the last measurement stands in for missing ones however long they last."""

    guessed: bool = False
    """Whether the capacity is only the highest training power, which a farm may outgrow."""

    @property
    def ceiling(self) -> float:
        return math.inf if self.guessed else self.capacity

    def share_in_service(self, record: Record, rows: Indexes) -> Floats:
        """Return the share of the capacity that is in service at each row.

        Where the plan has no value, the last one holds, and before the first the share is 1.
        Without a stated capacity the share may exceed 1, since a farm can grow after training.
        """
        if record.available is None or self.full_capacity is None:
            return np.ones(len(rows))
        plan = record.available.dropna()
        shares = np.concatenate([[1.0], plan.to_numpy(dtype=float) / self.full_capacity])
        shares = shares.clip(0, 1 if record.capacity else None)
        return shares[np.searchsorted(plan.index.to_numpy(), record.stamps(rows), side="right")]

    def applied(self, record: Record, hidden: Mask | None) -> tuple[Record, Mask]:
        """Return the record as a fit sees it, and the rows over which earlier power is held.

        The power of the `hidden` rows is missing.
        """
        bridged, full = excluded_rows(record), self.full_capacity
        if not (self.limits or full or bridged.any() or (hidden is not None and hidden.any())):
            return record, bridged
        columns = {"power": record.values("power")}
        for name, (low, high) in self.limits.items():
            if name in record.columns:
                values = record.values(name)
                columns[name] = np.where((values < low) | (values > high), np.nan, values)
        if full:
            share = self.share_in_service(record, np.arange(len(record)))
            bridged = bridged | (share < _LEAST_SHARE)
            relative = np.minimum(columns["power"] / np.maximum(share, _LEAST_SHARE), full)
            columns["power"] = np.where(share != 1, relative, columns["power"])
        missing = bridged if hidden is None else bridged | hidden
        columns["power"] = np.where(missing, np.nan, columns["power"])
        return replace(record, frame=record.frame.assign(**columns)), bridged


def excluded_rows(record: Record) -> Mask:
    if record.excluded is None:
        return np.zeros(len(record), dtype=bool)
    return record.excluded.reindex(record.frame.index, fill_value=False).to_numpy(dtype=bool)
