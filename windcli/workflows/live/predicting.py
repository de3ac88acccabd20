"""Forecasting from a saved model and a new file."""

from collections.abc import Mapping
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from windcli.core.errors import InputError
from windcli.datasets.loading import load_new, load_panel
from windcli.datasets.panel import Panel
from windcli.datasets.record import Record
from windcli.datasets.settings import NONE, DatasetSettings
from windcli.results.forecast_table import Part, order_forecast_columns, stack, with_zone
from windcli.workflows.live.damage import refusing_damage
from windcli.workflows.live.familiar import absent_series, new_series
from windcli.workflows.live.model_file import SavedModel, SavedSeries
from windcli.workflows.live.one_series import LiveSeries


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

    @property
    def zone(self) -> str | None:
        return next(iter(self.records.values())).timezone


def predict(model: SavedModel, file: str, weather: str | None, origin: str | None) -> Prediction:
    """From the time `origin`, or else from the newest power or the time of issue that is due.

    One series' fault does not cost the others their forecasts.
    """
    # What a plugin raises is more likely its own fault than the file's.
    with nullcontext() if model.plugins else refusing_damage():
        return _predict(model, file, weather, origin)


def _predict(model: SavedModel, file: str, weather: str | None, origin: str | None) -> Prediction:
    methods = {each.case: list(map(model.load_method, each.fits)) for each in model.series}
    columns = [name for own in methods.values() for each in own for name in each.inputs.columns]
    panels, errors = _read_all(model.series, file, weather, columns)
    if not panels:
        raise next(iter(errors.values()))
    records = {case: panel.target() for case, panel in panels.items()}
    notes = [note for record in records.values() for note in record.notes]
    notes += new_series(model, next(iter(panels.values())))
    parts: list[Part] = []
    warnings = absent_series(model, next(iter(panels.values())))
    behind, missing_rows = _rows_behind(records), {}
    for series in (each for each in model.series if each.case in records):
        subject = f"case {series.case}: " if len(model.series) > 1 else ""
        try:
            case = series.case
            live = LiveSeries(methods[case], series, panels[case], origin, behind[case])
            parts += live.parts(model.label)
        except InputError as error:
            errors[series.case] = InputError(f"{file}: {subject}{error}")
            continue
        if live.missing_rows:
            missing_rows[case] = live.missing_rows
        notes += [subject + note for note in live.notes]
        warnings += [subject + warning for warning in live.warnings]
    if not parts:
        raise next(iter(errors.values()))
    first = next(iter(records.values()))
    table = order_forecast_columns(with_zone(stack(parts), records.values()))
    table = table.assign(local_time=_local(table["time"], first.timezone), unit=first.unit)
    if intervals := methods[model.series[0].case][0].intervals:
        table["level"] = intervals.level
    failures = {case: str(error) for case, error in errors.items()}
    return Prediction(table, _once(notes), _once(warnings), failures, missing_rows, records)


def _once(texts: list[str]) -> list[str]:
    return list(dict.fromkeys(texts))


def _read_all(
    every: list[SavedSeries], file: str, weather: str | None, columns: list[str]
) -> tuple[dict[str, Panel], dict[str, InputError]]:
    """Return each case's panel, or why it has none. Series that are read alike share their data."""
    panels, errors = {}, {}
    alike, shared = every[0].dataset | {"series": ["each"]}, None
    if every[1:]:
        # If one series' fault spoils this, each is read alone below.
        with suppress(InputError):
            shared = _read(alike, file, weather).changed(lambda own: own.respelled(columns))
    for series in every:
        own = alike | {"series": [series.case]}
        if shared and series.case in shared.targets and series.dataset == own:
            panels[series.case] = replace(shared, targets={"": shared.targets[series.case]})
            continue
        try:
            panel = _read(series.dataset, file, weather)
            panels[series.case] = panel.changed(lambda record: record.respelled(columns))
        except InputError as error:
            errors[series.case] = error
    return panels, errors


def _read(dataset: Mapping[str, object], file: str, weather: str | None) -> Panel:
    settings = DatasetSettings.model_validate({"stamps": NONE, **dataset})
    if file == settings.name and not Path(file).exists():
        return load_panel(settings)
    if settings.weather and not weather:
        raise InputError("this model was trained with a weather file. Name one with --weather.")
    return load_new(settings, [file], [weather] if weather else [])


def _rows_behind(records: Mapping[str, Record]) -> dict[str, int]:
    """Return by how many rows each series' power ends before the newest of all."""
    ends = np.array([own.stamps(np.array([own.power_rows - 1]))[0] for own in records.values()])
    step = next(iter(records.values())).step
    behind = (ends.max() - ends) // (np.timedelta64(step) if step else 1)
    return dict(zip(records, behind.tolist(), strict=True))


def _local(times: pd.Series, zone: str | None) -> pd.Series:
    """As text with its offset, which tells the two hours of a repeated one apart."""
    return (times.dt.tz_convert(zone) if zone else times).map(str)
