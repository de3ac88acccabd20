"""A dataset's files, read once however many cases use them."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import pandas as pd

from windcli.core.arrays import Floats
from windcli.core.errors import at_key
from windcli.datasets.bundled import as_files
from windcli.datasets.columns.service import AVAILABLE, EXCLUDED
from windcli.datasets.files.formats import Versions, file_versions
from windcli.datasets.findings import Choice, Findings
from windcli.datasets.grid.placing import Gridded, place_on_grid
from windcli.datasets.grid.weather import FARTHEST_AHEAD, WeatherSource, read_weather
from windcli.datasets.observations import read_in_stated_zone, read_observations
from windcli.datasets.runs import split_runs
from windcli.datasets.settings import DatasetSettings
from windcli.datasets.weather_runs import WeatherRuns

WeatherColumns = tuple[dict[str, Floats], dict[str, WeatherRuns]]
Site = tuple[pd.DataFrame, dict[str, WeatherRuns]]

_CHOSEN_AFTER_READING = {
    "capacity", "unit", "cut_out", "series", "totals", "start", "end", "days", "max_gap", "clean",
}  # fmt: skip


@dataclass(frozen=True)
class Dataset:
    """What a file holds, before a series and a period are chosen."""

    name: str
    gridded: Gridded
    findings: Findings
    weathers: Sequence[WeatherSource]
    fuels: Sequence[Choice]
    """If the series have different fuels, the settings that keep the wind."""

    _combined: dict[tuple[str, ...], Site] = field(default_factory=dict)

    @property
    def common(self) -> frozenset[str]:
        """The weather columns that are the same for every series."""
        shared = (weather for weather in self.weathers if not weather.by_site)
        return frozenset(column for weather in shared for column in weather.rows.values)

    def combined(self, ids: list[str]) -> Site:
        """Return the table and the weather runs of one series, or of the sum of several."""
        if tuple(ids) not in self._combined:
            parts = [
                weather.of(ids) if weather.by_site else self._common_weather[place]
                for place, weather in enumerate(self.weathers)
            ]
            self._combined[tuple(ids)] = self._joined(ids, parts)
        return self._combined[tuple(ids)]

    def site(self, name: str) -> Site:
        """Return one series without the `common` columns."""
        if not self.common:
            return self.combined([name])
        return self._joined([name], [own.of([name]) for own in self.weathers if own.by_site])

    def _joined(self, ids: list[str], weathers: list[WeatherColumns]) -> Site:
        columns = self.gridded.combined(ids)
        runs: dict[str, WeatherRuns] = {}
        for forecasts, own in weathers:
            columns, runs = columns | forecasts, runs | own
        return self._frame(columns), runs

    @cached_property
    def _common_weather(self) -> dict[int, WeatherColumns]:
        return {place: own.of([""]) for place, own in enumerate(self.weathers) if not own.by_site}

    def service(self, ids: list[str]) -> tuple[pd.Series | None, pd.Series | None]:
        """Return the capacity in service, and the times at which any of the series is excluded."""
        own = {name: v for name, v in self.gridded.values.items() if name in (AVAILABLE, EXCLUDED)}
        found = replace(self.gridded, values=own).combined(ids)
        return (
            pd.Series(found[AVAILABLE], self._index) if AVAILABLE in found else None,
            pd.Series(found[EXCLUDED] > 0, self._index) if EXCLUDED in found else None,
        )

    @cached_property
    def _index(self) -> pd.Index:
        return self.gridded.grid.index()

    def _frame(self, columns: dict[str, Any]) -> pd.DataFrame:
        columns = {name: v for name, v in columns.items() if name not in (AVAILABLE, EXCLUDED)}
        return pd.DataFrame(columns, self._index, copy=False)


def read_dataset(settings: DatasetSettings) -> Dataset:
    """Read the dataset's files, or return them from the cache if none has changed."""
    ahead = 0 if settings.name else FARTHEST_AHEAD
    settings = as_files(settings)
    versions = file_versions(settings)
    for place, source in enumerate(settings.sources):
        with at_source(settings, place):
            versions += file_versions(source)
    reading = settings.model_dump_json(exclude=_CHOSEN_AFTER_READING)
    return _read(reading, versions, settings.series != ("total",) and settings.id is None, ahead)


@lru_cache(maxsize=16)
def _read(reading: str, versions: Versions, needs_id: bool, ahead: int) -> Dataset:
    settings = DatasetSettings.model_validate_json(reading)
    rows, findings = read_observations(settings, needs_id)
    for place, source in enumerate(settings.sources):
        if rows.stated_zone and not rows.zone:
            with at_source(settings, place):
                forecasts, _ = read_observations(source)
            if forecasts.zone or forecasts.stated_zone not in (None, rows.stated_zone):
                rows, findings = read_in_stated_zone(settings, rows, needs_id)
    rows, sources, runs = split_runs(rows, settings, findings)
    gridded, weathers = place_on_grid(rows, settings, findings), []
    for place, source in enumerate(sources):
        with at_source(settings, place):
            zone = settings.timezone
            weathers.append(read_weather(source, gridded, zone, rows.stamped, ahead, runs))
    if weathers:
        longest = max((weather.grid for weather in weathers), key=lambda grid: grid.length)
        gridded = gridded.lengthened(longest)
        weathers = [weather.lengthened(longest) for weather in weathers]
    return Dataset(rows.name, gridded, findings, weathers, rows.fuels)


def at_source(settings: DatasetSettings, place: int) -> AbstractContextManager[None]:
    """Put the config key of one weather source in front of the key of any error in the block."""
    return at_key("weather", place) if isinstance(settings.weather, tuple) else at_key("weather")
