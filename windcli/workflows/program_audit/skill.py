"""A program's error on the unchanged data, beside that of persistence."""

from dataclasses import replace

import numpy as np

from windcli.metrics.point import rmse, skill
from windcli.workflows.program_audit import matching
from windcli.workflows.program_audit.experiment import Experiment
from windcli.workflows.program_audit.finding import ProgramVerdict

_OTHER_UNIT = 20
"""Forecasts whose size is this many times off are in another unit."""


def scored(verdict: ProgramVerdict, experiment: Experiment) -> ProgramVerdict:
    """Return the verdict with its scores, and with its amounts in the unit of the data."""
    data, label = experiment.data, verdict.method
    placement = next(
        p for own in experiment.layout.values() for p in own if p.label == label
    ).placement
    target = placement.target.series(data.targets(data.values))
    rows = experiment.first.loc[label].reset_index()
    origins = rows["origin"] - placement.target.overhang
    leads = (rows["target"] - origins).unique()
    verdict = replace(verdict, forecasts=len(rows), horizons=(int(leads.min()), int(leads.max())))
    actual, persistence = (target.reindex(own).to_numpy() for own in (rows["target"], origins))
    shared = np.isfinite(actual + persistence)
    lines = [np.array([1.0, 0.0])]
    if placement.values is not None:
        own = matching.line(placement.values, matching.values_at(target, placement.steps))
        lines += [own] * (not 0.9 < own[0] < 1.1)
    errors = [(np.polyval(line, rows["forecast"]) - actual)[shared] for line in lines]
    if not shared.any():
        return verdict
    best = int(np.argmin([rmse(own) for own in errors]))
    sizes = np.abs(errors[best] + actual[shared]).max(), np.abs(actual[shared]).max()
    if max(sizes) > _OTHER_UNIT * min(sizes):
        experiment.notes.note(
            f"'{label}' seems to be in another unit than the data, so it has no skill. A column "
            "'actual' in the program's unit would convert it."
        )
        return verdict
    factor, error = abs(float(lines[best][0])), rmse(errors[best])
    is_power = not any(
        placement.target.name.startswith(n) for n in data.measured[len(data.powers) :]
    )
    capacity = data.settings.capacity
    if not is_power:
        experiment.notes.note(f"'{label}' is taken as a forecast of {placement.target.name}.")
    capacity = data.settings.capacity
    return replace(
        verdict,
        rmse=error,
        skill=skill(error, rmse((persistence - actual)[shared])),
        unit=data.unit * is_power,
        capacity=capacity if is_power and isinstance(capacity, float) else None,
        amount=verdict.amount * factor,
        scatter=verdict.scatter * factor,
        smallest_move=verdict.smallest_move * factor,
    )
