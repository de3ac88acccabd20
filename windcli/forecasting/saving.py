"""A fit as arrays and JSON values, tied to times and not to the rows of one file."""

from dataclasses import replace

import numpy as np

from windcli.core.errors import InputError
from windcli.core.state import State, from_plain
from windcli.datasets.cleaning import Cleaning
from windcli.datasets.record import Record
from windcli.forecasting.fitted import Fitted
from windcli.forecasting.method import Method
from windcli.forecasting.older_formats import migrated
from windcli.forecasting.schedule import Schedule
from windcli.forecasting.schedule_settings import ScheduleSettings
from windcli.forecasting.tree import build_tree


def saved_fit(fitted: Fitted, record: Record) -> State:
    schedule, issuing = fitted.schedule, fitted.schedule.issuing
    listed = schedule.listed if issuing else schedule.leads
    saved = {
        "steps": schedule.leads[-1],
        "pooled": schedule.kind != "direct",
        "leads": list(listed) if schedule.joint else [],
        "cutoff": _stamp(fitted.cutoff, record),
        "state": fitted.state,
    }
    if issuing:
        saved["schedule"] = issuing.model_dump(mode="json")
        saved["anchor"] = _stamp(schedule.anchor, record)
    return saved


def restored_fit(saved: State, method: Method, record: Record) -> Fitted:
    """Rebuild a saved fit. Its cutoff becomes a row of `record`, which may lie beyond the grid."""
    cutoff = _row(saved["cutoff"], record)
    schedule = _schedule(saved, record).for_fit(cutoff, saved["steps"])
    if "state" in saved:
        # What cleaning found in training is in the state.
        forecaster, state = build_tree(method, schedule, Cleaning()), from_plain(saved["state"])
    else:
        forecaster, state = migrated(saved, method)
    return Fitted(method, forecaster, state, schedule, slice(0, cutoff + 1))


def _schedule(saved: State, record: Record) -> Schedule:
    """Format 1 has no `leads` or `schedule`. Format 2 may have a fit for each scheduled lead."""
    steps, leads = saved["steps"], tuple(saved.get("leads", ()))
    if "schedule" in saved:
        issuing = ScheduleSettings.model_validate(saved["schedule"])
        joint = Schedule.issued(record, issuing, leads or (1,), _row(saved["anchor"], record))
        return joint if saved["pooled"] else joint.for_lead(steps)
    if leads:
        return Schedule(leads, "joint")
    return replace(Schedule((steps,)), kind="period" if saved["pooled"] else "direct")


def _stamp(row: int, record: Record) -> str:
    return str(record.stamps(np.array([row]))[0])


def _row(stamp: str, record: Record) -> int:
    if stamp.isdecimal() != (record.step is None):
        raise InputError("of the training data and this file, only one has times. Fit again.")
    first = record.stamps(np.array([0]))[0]
    if record.step is None:
        return int(stamp) - int(first)
    return int((np.datetime64(stamp) - first) // np.timedelta64(record.step))
