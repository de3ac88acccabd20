"""The measured power that forecasts are scored on: from a SCADA export, or from their files."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from windcli.core.arrays import Floats
from windcli.core.durations import format_duration
from windcli.core.errors import InputError, at_key
from windcli.core.settings import explain
from windcli.core.text import listed
from windcli.datasets.clock import Edge
from windcli.datasets.dataset import read_dataset
from windcli.datasets.loading import load_records
from windcli.datasets.record import Record, hold
from windcli.datasets.settings import NONE, DatasetSettings
from windcli.workflows.scoring.columns import are_row_labels
from windcli.workflows.scoring.forecast_files import ForecastFile
from windcli.workflows.scoring.horizons import Step
from windcli.workflows.scoring.request import ACTUALS, ScoreRequest

_SPELLING = ("time_format", "decimal", "encoding", "separator", "sheet", "missing")
_MICROSECOND = timedelta(microseconds=1)


@dataclass(frozen=True)
class Measured:
    """The measured power of one case."""

    name: str
    power: pd.Series
    """The power by time, in order. If it is `stamped`, each time is the end of its period."""

    step: Step
    unit: str
    zone: str | None
    raw_step: Step
    """The step before any averaging."""

    newest: pd.Series | None = None
    """For an export: the power, carried over short gaps as in a run."""

    notes: Sequence[str] = ()
    stamped: Edge | None = None
    labels: Floats | None = None
    """For an export without times: the labels of its rows, if it has any."""

    costs: Mapping[str, pd.Series] = field(default_factory=dict)
    """The export's columns that `--costs` names."""

    def at(self, times: pd.Series) -> Floats:
        return self.power.reindex(times).to_numpy()

    def at_origins(self, origins: pd.Series) -> Floats:
        if self.newest is None:
            return self.at(origins)
        within = self.step - _MICROSECOND if isinstance(self.step, timedelta) else 0
        return self.newest.reindex(origins, method="ffill", tolerance=within).to_numpy()


def from_files(files: list[ForecastFile], request: ScoreRequest) -> dict[str, Measured]:
    """Return the actual values of the first file that has any, by case."""
    first = files[0]
    file = next((own for own in files if own.table["actual"].notna().any()), None)
    if file is None:
        raise InputError(
            f"{first.name}: no row has both a forecast and an actual value. Fill in 'actual' once "
            "the power is measured, or give the file with it as --actuals."
        )
    found = {}
    for case, rows in file.measured.dropna(subset="time").groupby("case", sort=False):
        if case in file.steps:
            power = rows.groupby("time")["actual"].first()
            zone = request.file.timezone if getattr(power.index, "tz", None) else None
            unit = request.unit or file.actual_unit
            step = file.steps[str(case)]
            found[str(case)] = Measured(
                file.name, power, step, unit, zone, step, stamped=file.stamped
            )
    return found


def from_export(
    files: list[ForecastFile], request: ScoreRequest, totals: Mapping[str, list[str]]
) -> dict[str, Measured]:
    """Read a file of measured power, and average it to the step that all files can give."""
    section = _section(files, request)
    cases = {case: totals.get(case, [case]) for case in files[0].steps}
    notes = []
    with at_key(ACTUALS):
        dataset = read_dataset(_settings(section | {"resample": request.resample}))
        stated = dataset.findings.settings.get("stamps")
        if dataset.gridded.grid.timed and "stamps" not in section:
            section["stamps"] = _stamps_of_export(files, stated)
            if section["stamps"] == "start" != stated and not files[0].own:
                notes.append(
                    "The measured power's times are taken as the starts of their periods, as the "
                    "forecasts' are. If they are the ends, give --actuals-stamps end."
                )
        records = _records(section | {"resample": request.resample}, cases)
        own = next(iter(records.values())).step
        steps = [s for file in files for s in file.steps.values() if isinstance(s, timedelta)]
        if own and not request.resample:
            common = _MICROSECOND * math.lcm(*(step // _MICROSECOND for step in (own, *steps)))
            if common != own:
                records = _records(section | {"resample": format_duration(common)}, cases)
                notes.append(
                    f"The scores are of means over {format_duration(common)}; --resample chooses "
                    "another step."
                )
        if request.resample and next(iter(records.values())).unit.endswith("h"):
            own = next(iter(_records(section, cases).values())).step
    name = listed([Path(path).name for path in section["path"]], 2)
    costs = request.costs.columns if request.costs else []
    return {case: _measured(name, each, own or 1, notes, costs) for case, each in records.items()}


def _stamps_of_export(files: list[ForecastFile], stated: str | None) -> str | None:
    """Return the setting `stamps` for the measured power. `stated` is what its file says."""
    first = files[0]
    if first.own and not first.stamped:
        # Its model took the stamps as they came, and is scored on the power as it knew it.
        return NONE
    if stated not in (None, NONE):
        return stated
    if first.own:
        return first.stamped
    if first.request.period_start:
        return "end"
    return next((file.stamped for file in files if file.stamped), None)


def _section(files: list[ForecastFile], request: ScoreRequest) -> dict[str, Any]:
    """Return the export's `dataset` section, with the flags that no forecast file has used."""
    keys = ["timezone", *(_SPELLING if all(file.own for file in files) else ())]
    keys += [key for key in ("time", "id") if not any(getattr(f.request.file, key) for f in files)]
    inherited = {key: value for key in keys if (value := getattr(request.file, key))}
    if request.actual and not any(file.request.actual for file in files):
        inherited["power"] = request.actual
    return inherited | dict(request.actuals or {})


def _settings(section: dict[str, Any]) -> DatasetSettings:
    try:
        return DatasetSettings.model_validate(section)
    except ValidationError as invalid:
        raise explain(invalid) from None


def _records(section: dict[str, Any], members: dict[str, list[str]]) -> dict[str, Record]:
    """Return each case's record. With several, each is a series or the sum of its `members`."""
    cases = list(members)

    def load(**changes: Any) -> dict[str, Record]:
        return load_records(_settings(section | changes))

    given = section.get("series")
    if len(cases) > 1:
        if given and list(given) not in (["each"], ["total"]):
            raise InputError(f"the forecasts are of the series {listed(cases)}. Drop --series.")
        return {case: load(series=series)[""] for case, series in members.items()}
    ids = read_dataset(_settings(section)).gridded.ids
    own = {"series": cases} if cases[0] in ids and given in (None, ["each"]) else {}
    if len(records := load(**own)) > 1:
        raise InputError(f"the forecasts are of one series. Give one of {listed(ids)} as --series.")
    return {cases[0]: next(iter(records.values()))}


def _measured(
    name: str, record: Record, raw_step: Step, notes: list[str], costs: list[str]
) -> Measured:
    index = pd.Index(record.ends(np.arange(len(record))), name="time")
    labels = (record.values(name) for name in record.columns[1:2] if not record.step)
    labelled = next((own for own in labels if are_row_labels(record.columns[1], own)), None)
    if record.step:
        index = index.as_unit("us").tz_localize("UTC" if record.timezone else None)
    power = record.values("power")
    if record.excluded is not None:
        excluded = record.excluded.reindex(record.frame.index, fill_value=False).to_numpy(bool)
        power = np.where(excluded, np.nan, power)
    newest = pd.Series(hold(record.values("power"), record.max_gap), index)
    facts = record.step or 1, record.unit, record.timezone, raw_step
    notes = [note.replace("--stamps", "--actuals-stamps") for note in (*record.notes, *notes)]
    record = record.respelled(costs)
    prices = {own: pd.Series(record.values(own), index) for own in costs if own in record.columns}
    return Measured(
        name, pd.Series(power, index), *facts, newest, notes, record.stamped, labelled, prices
    )
