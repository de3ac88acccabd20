"""Today's files, read as a saved model's training files were."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np

from windcli.core.errors import InputError, suggest
from windcli.datasets.files.formats import read_cells
from windcli.datasets.loading import load_new, load_panel
from windcli.datasets.names import fits
from windcli.datasets.panel import Panel
from windcli.datasets.record import Record
from windcli.datasets.settings import NONE, DatasetSettings, as_tuple
from windcli.workflows.live.model_file import SavedSeries

WeatherFiles = Mapping[str | None, Sequence[str]]
"""The files of each source by its name, which is None for an only source."""


@dataclass
class LiveFiles:
    file: str
    weather: WeatherFiles
    columns: Sequence[str]
    """The model's inputs."""

    absent: dict[str, str] = field(default_factory=dict)
    """For each named source of weather that is not used, the reason."""

    _header: list[str] | None = None

    def every_series(self, first: SavedSeries) -> Panel | None:
        """Return all series of the file, or None if one series' fault spoils that."""
        with suppress(InputError):
            return self.read(first.dataset | {"series": ["each"]})
        return None

    def panel_of(self, series: SavedSeries, every: Panel | None) -> Panel:
        ids = series.dataset.get("series") or []
        if every and len(ids) == 1 and ids[0] in every.targets:
            return replace(every, targets={"": every.targets[ids[0]]})
        return self.read(series.dataset)

    def read(self, dataset: Mapping[str, Any]) -> Panel:
        settings = DatasetSettings.model_validate({"stamps": NONE, **dataset})
        if self.file == settings.name and not Path(self.file).exists():
            panel = load_panel(settings)
        else:
            panel = self._with_weather(self._with_present_farms(settings))
        return panel.changed(lambda record: self._with_gaps(record.respelled(self.columns)))

    def _with_present_farms(self, settings: DatasetSettings) -> DatasetSettings:
        """Drop the power columns that the file lacks, so that one absent farm spoils no other."""
        if len(farms := as_tuple(settings.power)) < 2:
            return settings
        if self._header is None:
            self._header = list(
                read_cells(settings.model_copy(update={"path": (self.file,)}))[0].columns
            )
        present = [n.isdecimal() or any(fits(n, own) for own in self._header) for n in farms]
        if all(present) or not any(present):
            return settings
        lists = {key: as_tuple(getattr(settings, key)) for key in ("power", "available", "exclude")}
        kept = {key: tuple(compress(own, present)) for key, own in lists.items() if own[1:]}
        if sum(present) == 1:
            # As a pattern, a lone column still names its series.
            kept["power"] = (f"{kept['power'][0]}*",)
        return settings.model_copy(update=kept)

    def _with_weather(self, settings: DatasetSettings) -> Panel:
        """Read the data and weather, leaving out a named source that is absent or unreadable."""
        names = [source.name for source in settings.sources if source.name]
        weather = self._by_name(names) if names else dict(self.weather)
        if settings.weather and not weather:
            raise InputError("this model was trained with a weather file. Name one with --weather.")
        self.absent = dict.fromkeys(names, "--weather names no file for it.") | self.absent
        self.absent = {name: why for name, why in self.absent.items() if name not in weather}
        while True:
            try:
                return load_new(settings, [self.file], weather)
            except InputError as error:
                if not (names and error.key[:1] == ("weather",) and len(weather) > 1):
                    raise
                name = list(weather)[int(error.key[1])]
                self.absent[str(name)] = str(error)
                del weather[name]

    def _by_name(self, names: list[str]) -> dict[str | None, Sequence[str]]:
        if None in self.weather and not names[1:]:
            return {names[0]: self.weather[None]}
        for name in (name for name in self.weather if name not in names):
            hint = suggest(name, names) if name else f"Write --weather {names[0]}=FILE for each."
            raise InputError(f"--weather: the model's sources are {', '.join(names)}. {hint}")
        return dict(self.weather)

    def _with_gaps(self, record: Record) -> Record:
        """Add an empty column for each input of an absent source."""
        prefixes = tuple(f"{name}_" for name in self.absent)
        lacking = [c for c in self.columns if c.startswith(prefixes) and c not in record.columns]
        if not lacking:
            return record
        return replace(record, frame=record.frame.assign(**dict.fromkeys(lacking, np.nan)))
