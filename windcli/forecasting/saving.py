"""A fitted method as arrays and JSON values, tied to times and not to one record's rows."""

import numpy as np

from windcli.core.errors import InputError
from windcli.core.state import State
from windcli.datasets.record import Record
from windcli.forecasting.fitted import Fitted
from windcli.forecasting.method import Method
from windcli.forecasting.point import Point
from windcli.forecasting.rows import Reach


def fitted_state(fitted: Fitted, record: Record) -> State:
    point = fitted.point
    return {
        "steps": point.reach.steps,
        "pooled": point.reach.pooled,
        "cutoff": str(record.stamps(np.array([fitted.cutoff]))[0]),
        "floor": point.floor,
        "capacity": point.capacity,
        "learners": point.learners,
        "correction": point.correction,
        "band": fitted.band,
        "quantiles": fitted.quantiles,
    }


def restore_fitted(state: State, method: Method, record: Record) -> Fitted:
    """The cutoff becomes a row of `record`, which may lie beyond its grid."""
    reach = Reach(state["steps"], state["pooled"])
    point = Point(
        method, reach, state["floor"], state["capacity"], state["learners"], state["correction"]
    )
    return Fitted(point, _row(state["cutoff"], record), state["band"], state["quantiles"])


def _row(stamp: str, record: Record) -> int:
    if stamp.isdecimal() != (record.step is None):
        raise InputError("of the training data and this file, only one has times. Fit again.")
    first = record.stamps(np.array([0]))[0]
    if record.step is None:
        return int(stamp) - int(first)
    return int((np.datetime64(stamp) - first) // np.timedelta64(record.step))
