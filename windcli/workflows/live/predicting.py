"""Forecasting from a saved model and a new file."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from windcli.core.errors import InputError
from windcli.datasets.panel import Panel
from windcli.datasets.record import Record, summed
from windcli.results.forecast_table import order_forecast_columns, stack, with_zone
from windcli.workflows.live.damage import refusing_damage
from windcli.workflows.live.familiar import absent_series, new_series
from windcli.workflows.live.model_file import SavedModel, SavedSeries
from windcli.workflows.live.one_series import LiveSeries
from windcli.workflows.live.portfolio import (
    LivePart,
    members_of,
    series_to_forecast,
    total_parts,
    with_capacity,
)
from windcli.workflows.live.reading import LiveFiles, WeatherFiles


@dataclass(frozen=True)
class Prediction:
    forecasts: pd.DataFrame
    notes: list[str]
    warnings: list[str]
    """What may make these forecasts worse than the backtest's."""

    failures: dict[str, str]
    """For each series without a forecast, the reason."""

    missing_rows: dict[str, int]
    """For each series with only a part of its forecast, the number of rows that it lacks."""

    records: dict[str, Record]
    """The data that was read for each series."""

    scenarios: pd.DataFrame
    """The sample paths, if the model has `scenarios`."""

    @property
    def zone(self) -> str | None:
        return next(iter(self.records.values())).timezone


def predict(
    model: SavedModel,
    file: str,
    weather: WeatherFiles,
    origin: str | None,
    capacities: Mapping[str, float],
) -> Prediction:
    """Forecast from `origin`, or else from the newest power or the time of issue that is due.

    One series' fault does not cost the others their forecasts. `capacities` are those of series
    that a global model has not seen.
    """
    # What a plugin raises is more likely its own fault than the file's.
    with nullcontext() if model.plugins else refusing_damage():
        methods = [model.load_method(fit) for series in model.series for fit in series.fits]
        columns = [name for method in methods for name in method.every_input.columns]
        columns += methods[0].costs.columns if methods[0].costs else []
        job = _Prediction(model, LiveFiles(file, weather, list(dict.fromkeys(columns))))
        job.forecast(job.read(capacities), origin)
        job.add_totals()
        return job.prediction()


@dataclass
class _Prediction:
    """What one call of `predict` has gathered, by case."""

    model: SavedModel
    files: LiveFiles
    panels: dict[str, Panel] = field(default_factory=dict)
    parts: dict[str, list[LivePart]] = field(default_factory=dict)
    errors: dict[str, InputError] = field(default_factory=dict)
    missing_rows: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def read(self, capacities: Mapping[str, float]) -> list[SavedSeries]:
        """Return the series that could be read."""
        model, files = self.model, self.files
        several = model.series[1:] or model.is_global
        every = files.every_series(model.series[0]) if several else None
        wanted = series_to_forecast(model, list(filter(None, every.targets)) if every else ())
        new = {series.case: series.dataset["series"][0] for series in wanted[len(model.series) :]}
        for name in set(capacities) - set(new.values()):
            raise InputError(f"--capacity: '{name}' is no series that is new to a global model.")
        for series in wanted:
            try:
                panel = files.panel_of(series, every)
                if series.case in new:
                    panel, warnings = with_capacity(panel, capacities.get(new[series.case]))
                    self.warnings += [f"case {series.case}: {text}" for text in warnings]
                self.panels[series.case] = panel
            except InputError as error:
                self.errors[series.case] = error
        if not self.panels:
            raise next(iter(self.errors.values()))
        first = next(iter(self.panels.values()))
        self.notes += [note for panel in self.panels.values() for note in panel.target().notes]
        if not model.is_global:
            # A total of all series would be short of these.
            remarks = self.warnings if [] in model.totals.values() else self.notes
            remarks += new_series(model, first)
        self.warnings += absent_series(model, first)
        self.warnings += [
            f"The weather source {name} is not used: {why}" for name, why in files.absent.items()
        ]
        return [series for series in wanted if series.case in self.panels]

    def forecast(self, every: list[SavedSeries], origin: str | None) -> None:
        behind = _rows_behind({case: panel.target() for case, panel in self.panels.items()})
        for series in every:
            case, methods = series.case, list(map(self.model.load_method, series.fits))
            subject = f"case {case}: " if self.model.series[1:] or every[1:] else ""
            try:
                live = LiveSeries(methods, series, self.panels[case], origin, behind[case])
                self.parts[case] = live.parts(self.model.label)
            except InputError as error:
                self.errors[case] = InputError(f"{self.files.file}: {subject}{error}")
                continue
            if live.missing_rows:
                self.missing_rows[case] = live.missing_rows
            self.notes += [subject + note for note in live.notes]
            self.warnings += [subject + warning for warning in live.warnings]
        if not self.parts:
            raise next(iter(self.errors.values()))

    def add_totals(self) -> None:
        cases = list(dict.fromkeys([*self.panels, *self.errors]))
        for label, members in members_of(self.model, cases).items():
            try:
                self.parts[label] = total_parts(label, members, self.parts)
            except InputError as error:
                self.errors[label] = error
                continue
            self.panels[label] = Panel.of(summed([self.panels[case].target() for case in members]))
            wanted = self._count(members[0]) + self.missing_rows.get(members[0], 0)
            if missing := wanted - self._count(label):
                self.missing_rows[label] = missing

    def _count(self, case: str) -> int:
        return sum(len(part.made) for part in self.parts[case])

    def prediction(self) -> Prediction:
        records = {case: panel.target() for case, panel in self.panels.items()}
        first = next(iter(records.values()))
        parts = [part for own in self.parts.values() for part in own]
        rows = with_zone(stack([part.rows for part in parts]), records.values())
        table = order_forecast_columns(rows)
        table = table.assign(local_time=_local(table["time"], first.timezone), unit=first.unit)
        if intervals := parts[0].method.intervals:
            table["level"] = intervals.level
        count = self.model.method.get("scenarios")
        paths = stack([part.scenarios(count) for part in parts] if count else [])
        return Prediction(
            table,
            list(dict.fromkeys(self.notes)),
            list(dict.fromkeys(self.warnings)),
            {case: str(error) for case, error in self.errors.items()},
            self.missing_rows,
            records,
            with_zone(paths, records.values()),
        )


def _rows_behind(records: Mapping[str, Record]) -> dict[str, int]:
    """Return by how many rows each series' power ends before the newest of all."""
    ends = np.array([own.stamps(np.array([own.power_rows - 1]))[0] for own in records.values()])
    step = next(iter(records.values())).step
    behind = (ends.max() - ends) // (np.timedelta64(step) if step else 1)
    return dict(zip(records, behind.tolist(), strict=True))


def _local(times: pd.Series, zone: str | None) -> pd.Series:
    """Format local times with their offset, which tells the passes of a repeated hour apart."""
    return (times.dt.tz_convert(zone) if zone else times).map(str)
