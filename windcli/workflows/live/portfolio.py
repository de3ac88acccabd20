"""The live forecasts of several series: farms that a global model has not seen, and totals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from windcli.core.errors import InputError
from windcli.core.text import listed
from windcli.datasets.panel import Panel
from windcli.forecasting.columns import ForecastColumns
from windcli.forecasting.method import Method
from windcli.forecasting.totals import total_of
from windcli.results.forecast_table import Part, scenario_part, with_sources
from windcli.workflows.live.model_file import SavedModel, SavedSeries


@dataclass(frozen=True)
class LivePart:
    """The forecasts of one series from one fit."""

    keys: dict[str, str | int | None]
    made: ForecastColumns
    method: Method

    @property
    def rows(self) -> Part:
        sources = self.method.sources(str(self.keys["method"]))
        return self.keys, with_sources(self.made.columns, sources)

    def scenarios(self, count: int) -> Part:
        keys, columns = {key: str(self.keys[key]) for key in ("case", "method")}, self.made.columns
        return scenario_part(keys, columns["origin"], columns["time"], self.made.draw(count))


def series_to_forecast(model: SavedModel, ids: Sequence[str]) -> list[SavedSeries]:
    """Return the model's series. A global model also takes any other of the file's `ids`."""
    if not model.is_global:
        return model.series
    first = model.series[0]
    every = [
        replace(own, fits=[shared | fit for shared, fit in zip(first.fits, own.fits, strict=True)])
        for own in model.series
    ]
    known = {name for own in model.series for name in own.dataset["series"]}
    if len(first.dataset["series"]) > 1 or known == {"total"}:
        return every
    prefix = first.case.removesuffix(first.dataset["series"][0])
    fits = [fit | {"familiar": {"ranges": None}} for fit in first.fits]
    return every + [
        SavedSeries(prefix + name, first.dataset | {"series": [name]}, first.utc, fits)
        for name in ids
        if name not in known
    ]


def with_capacity(panel: Panel, given: float | None) -> tuple[Panel, list[str]]:
    """Give a series that a global model has not seen its capacity, and warn if that is a guess."""
    record, warnings = panel.target(), []
    if not (capacity := given or record.capacity):
        capacity = float(np.fmax.reduce(record.values("power")))
        if not capacity > 0:
            raise InputError("it is new, and has neither a capacity nor power. Give --capacity.")
        warnings.append(
            f"It is new to the model, and its capacity is taken as its highest power, {capacity:g}."
            " Give its rated power with --capacity."
        )
    records = {**panel.records, panel.targets[""]: replace(record, capacity=capacity)}
    return replace(panel, records=records), warnings


def members_of(model: SavedModel, cases: Sequence[str]) -> dict[str, list[str]]:
    """Return the cases of each total, where `cases` are all that are forecast."""
    return {label: members or list(cases) for label, members in model.totals.items()}


def total_parts(
    label: str, members: list[str], parts: Mapping[str, list[LivePart]]
) -> list[LivePart]:
    """Refuse a total that would be short of a series."""
    if lacking := [case for case in members if case not in parts]:
        raise InputError(f"the total {label} is not made, since it lacks {listed(lacking)}.")
    totals = []
    for of_fit in zip(*(parts[case] for case in members), strict=True):
        made = total_of({str(part.keys["case"]): part.made for part in of_fit}, of_fit[0].method)
        marks = max((str(part.keys["look_ahead"]) for part in of_fit), key=len)
        keys = of_fit[0].keys | {"case": label, "look_ahead": marks}
        totals.append(LivePart(keys, made, of_fit[0].method))
    if not any(len(total.made) for total in totals):
        raise InputError(f"the total {label} is not made: its series share no origin and time.")
    return totals
