"""From dataset settings to a panel of series."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import Any, TypeVar

import numpy as np

from windcli.core.errors import InputError, Key, at_key, suggest
from windcli.datasets.bundled import BUNDLED as BUNDLED
from windcli.datasets.bundled import as_files
from windcli.datasets.capacities import rated_powers, require_capacities
from windcli.datasets.columns.stacking import is_mixed, wind_labels
from windcli.datasets.dataset import Dataset, Site, at_source, read_dataset
from windcli.datasets.findings import AmbiguousFileError, Choice, Findings, quoted_list
from windcli.datasets.grid.weather import UNUSED_WEATHER
from windcli.datasets.joining import join_days
from windcli.datasets.names import fold, is_total
from windcli.datasets.panel import SUM, Panel
from windcli.datasets.plausibility import check_capacity, doubts
from windcli.datasets.record import Record
from windcli.datasets.settings import DatasetSettings, FileSettings, as_tuple
from windcli.datasets.target import for_target, require_single

Pinned = TypeVar("Pinned", bound=FileSettings)


def load_records(settings: DatasetSettings) -> dict[str, Record]:
    """Return the series to forecast: by id under `series: each`, else one under the key ''."""
    panel = load_panel(settings)
    return {label: panel.target(label) for label in panel.targets}


def load_panel(settings: DatasetSettings, new: bool = False) -> Panel:
    """Read the dataset, and return the series and the period that the settings choose.

    `new` marks data for a fitted model. That may be one calm hour, so its power is not checked
    against the capacity.
    """
    settings, unused = for_target(settings)
    dataset = read_dataset(settings)
    every = dataset.gridded.ids
    if settings.series == ("each",):
        groups = {name: [name] for name in every}
    else:
        groups = {"": _find_series(dataset, settings.series)}
    require_single(settings.target, next(iter(groups.values())))
    warnings = _check_sum(dataset, settings) + dataset.findings.doubts
    if settings.series == ("total",):
        _check_no_total(dataset)
    targets = {label: SUM if ids[1:] else ids[0] for label, ids in groups.items()}
    capacity = as_files(settings).capacity
    rated = rated_powers(dataset, capacity)
    if not new:
        require_capacities([name for ids in groups.values() for name in ids], rated, capacity)
    records = {
        targets[label]: _target(dataset, ids, settings, rated) for label, ids in groups.items()
    }
    for name in (name for name in every if name not in records):
        records[name] = _record(dataset, dataset.site(name), settings, rated.get(name))
    for name, record in records.items():
        record = _crop(record, settings)
        with at_key("days"):
            records[name] = join_days(record, settings.days)
    for label, ids in groups.items():
        members = {name: records[name] for name in ids}
        record = _count_partial_rows(records[targets[label]], members, dataset.name)
        alike = len(ids) if isinstance(capacity, float) else 1
        signs = [] if new or not settings.capacity else list(check_capacity(record, alike, label))
        if not (settings.name or settings.target):
            signs += [*(f"Check the power: {text}" for text in warnings), *doubts(members)]
        notes = (*record.notes, *unused, *signs)
        records[targets[label]] = replace(record, notes=notes, doubts=tuple(signs))
    totals = {} if new else _totals(dataset, settings)
    return Panel(records, targets, tuple(every) if every[1:] else (), dataset.common, totals)


def _totals(dataset: Dataset, settings: DatasetSettings) -> dict[str, tuple[str, ...]]:
    every, totals = dataset.gridded.ids, {}
    for label, wanted in settings.totals.items():
        key = ("totals", label)
        if settings.target:
            raise InputError(f"'{settings.target}' cannot be added up. Remove this key.", key[:1])
        if not every[1:]:
            raise InputError(f"{dataset.name} has one series. Name its ids' column in 'id'.", key)
        if fold(label) in map(fold, every):
            raise InputError(f"a series is named '{label}' too. Rename the total.", key)
        members = every if wanted == ("all",) else _named_series(dataset, wanted, key)
        for name in (name for name in members if members.count(name) > 1):
            raise InputError(f"the series '{name}' is listed twice. Keep one.", key)
        if not members:
            raise InputError("list the series to add up, or write 'all'.", key)
        totals[label] = tuple(members)
    return totals


def load_new(
    read_with: DatasetSettings,
    path: Sequence[str],
    weather: Mapping[str | None, Sequence[str]] | None = None,
) -> Panel:
    """Read other files as the data of `Record.read_with` was read.

    `weather` has the files of each source by its name, which is None for an only source.
    """
    known = {source.name: source.model_dump() for source in read_with.sources}
    weather = weather or {}
    sources = [
        known.get(name, {"name": name}) | {"path": tuple(own)} for name, own in weather.items()
    ]
    changes: dict[str, Any] = {"name": None, "path": tuple(path), "weather": sources or None}
    if None in weather:
        changes["weather"] = sources[0]
    settings = DatasetSettings.model_validate(read_with.model_dump() | changes)
    if read_with.name and read_dataset(settings).gridded.ids == [""]:
        # In place of the bundled turbines, a file may hold just the series that was forecast.
        each = rated_powers(read_dataset(read_with), settings.capacity)
        capacity = None if settings.target else sum(each[name] for name in settings.series)
        settings = settings.model_copy(update={"series": ("total",), "capacity": capacity})
    # An archive of weather is usually longer than the recent power.
    return load_panel(settings, new=True).changed(
        lambda own: replace(own, notes=tuple(n for n in own.notes if UNUSED_WEATHER not in n))
    )


def _check_sum(dataset: Dataset, settings: DatasetSettings) -> list[str]:
    """Refuse to sum different fuels or signals unless asked to, and then return a warning."""
    ids, columns = dataset.gridded.ids, as_tuple(dataset.findings.settings["id"])
    if settings.series != ("total",) or not (dataset.fuels or is_mixed(columns, ids)):
        return []
    problem = f"the series {quoted_list(ids, 4)} seem to be different things"
    if "series" in settings.model_fields_set:
        return [f"{problem}, and are summed. To keep one, set 'series' or 'where'."]
    if dataset.fuels:
        raise AmbiguousFileError(
            f"{dataset.name}: the series {quoted_list(ids, 4)} have different fuels. Keep the wind "
            "with 'where', or set 'series' to total to sum all.",
            "where",
            dataset.fuels,
        )
    wind = wind_labels(ids)
    together: list[Choice] = [{"series": wind}] if 1 < len(wind) < 9 else []
    raise AmbiguousFileError(
        f"{dataset.name}: {problem}. Set 'series' to those of the wind, or to total to sum all.",
        "series",
        [*wind[:4], *together] or [*ids[:3], "each"],
    )


def _check_no_total(dataset: Dataset) -> None:
    """Refuse to sum areas together with their total, which would count the power twice."""
    ids = dataset.gridded.ids
    if len(ids) < 3 or not 0 < sum(map(is_total, ids)) < len(ids) / 2:
        return
    largest = max(ids, key=lambda name: dataset.site(name)[0]["power"].sum())
    if is_total(largest):
        raise AmbiguousFileError(
            f"{dataset.name}: the series {largest!r} seems to be the total of the others. "
            "Set 'series' to it, to a list to sum, or to each.",
            "series",
            [largest, "each"],
        )


def _find_series(dataset: Dataset, wanted: tuple[str, ...]) -> list[str]:
    ids = dataset.gridded.ids
    if wanted == ("total",):
        return ids
    if ids == [""]:
        raise InputError(
            f"{dataset.name} has no column of ids. Name it in 'id', or remove 'series'.",
            ("series",),
        )
    return list(dict.fromkeys(_named_series(dataset, wanted, ("series",))))


def _named_series(dataset: Dataset, wanted: tuple[str, ...], key: Key) -> list[str]:
    ids = dataset.gridded.ids
    spellings = {fold(name): name for name in ids}
    numbers = ["".join(re.findall(r"\d+", name)[-1:]) for name in ids]
    if len(set(numbers)) == len(ids) and all(numbers):
        # `1` finds `Kelmarsh 1`.
        spellings = dict(zip(numbers, ids, strict=True)) | spellings
    for name in wanted:
        if fold(name) not in spellings:
            hint = suggest(name, ids)
            raise InputError(f"{dataset.name} has no series '{name}'. {hint}", key)
    return [spellings[fold(name)] for name in wanted]


def _record(dataset: Dataset, site: Site, given: DatasetSettings, capacity: float | None) -> Record:
    settings, gridded = as_files(given), dataset.gridded
    frame, runs = site
    directions, strides = gridded.directions, gridded.strides
    for weather in dataset.weathers:
        directions |= weather.rows.directions
        strides = strides | (weather.gridded.strides if weather.gridded else {})
    sources = {column: own.source for own in dataset.weathers for column in own.rows.values}
    return Record(
        frame,
        timedelta(microseconds=gridded.grid.step) if gridded.grid.timed else None,
        timezone=gridded.grid.zone,
        stamped=gridded.grid.stamped,
        capacity=capacity,
        unit=settings.unit or dataset.findings.settings["unit"] or "",
        target=settings.target or "",
        cut_out=settings.cut_out,
        max_gap=settings.max_gap,
        directions=directions,
        strides=strides,
        measured=frozenset(frame.columns if given.name else ["power"]),
        hindsight=frozenset(sources if given.name else ()),
        forecasts=frozenset(() if given.name else sources),
        sources={column: name for column, name in sources.items() if name},
        runs=runs,
    )


def _target(
    dataset: Dataset, ids: list[str], given: DatasetSettings, rated: dict[str, float]
) -> Record:
    """Return a series to forecast, with its plan of service and with what reading it found."""
    scope = ", whole file" if given.start or given.end or given.days else ""
    counts, notes = dict(dataset.findings.counts), dataset.findings.sentences(dataset.name + scope)
    for place, weather in enumerate(() if given.name else dataset.weathers):
        with at_source(given, place):
            weather.require(ids)
        title = weather.source or "weather"
        counts |= {f"{title}: {what}": n for what, n in weather.findings.counts.items()}
        notes += weather.findings.sentences(weather.rows.name + scope)
    capacity = math.fsum(map(rated.__getitem__, ids)) if set(ids) <= set(rated) else None
    record = _record(dataset, dataset.combined(ids), given, capacity)
    available, excluded = dataset.service(ids)
    return replace(
        record,
        available=available,
        excluded=excluded,
        notes=tuple(notes),
        counts=counts,
        read_with=_read_with(dataset, ids, given),
    )


def _count_partial_rows(record: Record, members: Mapping[str, Record], name: str) -> Record:
    """Count the rows at which a sum is missing although some of its series are not."""
    if len(ids := list(members)) == 1:
        return record
    known = np.array([member.frame["power"].notna() for member in members.values()])
    if not known.all(axis=0).any():
        sizes = known.sum(axis=1)
        fullest, emptiest = ids[sizes.argmax()], ids[sizes.argmin()]
        raise AmbiguousFileError(
            f"{name}: at no time do all {len(ids)} series have power, so they have no "
            f"sum; {emptiest!r} has {sizes.min():,} values. Set 'series' to one id, to a list, "
            "or to each.",
            "series",
            [fullest, "each"],
        )
    if not (partial := int((known.any(axis=0) & ~known.all(axis=0)).sum())):
        return record
    note = (
        f"At {partial:,} of {len(record):,} times only some series have power, "
        "so their sum is missing there too."
    )
    counts = {**record.counts, "times at which a series has no power": partial}
    return replace(record, notes=(*record.notes, note), counts=counts)


def _read_with(dataset: Dataset, ids: list[str], given: DatasetSettings) -> DatasetSettings:
    series = ("total",) if ids == [""] else tuple(ids)
    changes: dict[str, Any] = {"series": series, "start": None, "end": None, "days": ()}
    changes["totals"] = {}
    if given.name:
        bundled = as_files(given)
        changes |= {"capacity": bundled.capacity, "unit": bundled.unit}
        changes |= {
            "timezone": dataset.gridded.grid.zone,
            "step": dataset.findings.settings["step"],
        }
        return given.model_copy(update=changes)
    if given.weather:
        pairs = zip(given.sources, dataset.weathers, strict=True)
        pinned = tuple(_with_detected(source, weather.findings) for source, weather in pairs)
        changes["weather"] = pinned if isinstance(given.weather, tuple) else pinned[0]
    return _with_detected(given, dataset.findings).model_copy(update=changes)


def _with_detected(settings: Pinned, findings: Findings) -> Pinned:
    found = {key: value for key, value in findings.settings.items() if not getattr(settings, key)}
    return settings.model_copy(update=found)


def _crop(record: Record, settings: DatasetSettings) -> Record:
    if not (settings.start or settings.end):
        return record
    with at_key("start"):
        start = max(0, record.position(settings.start)) if settings.start else 0
    with at_key("end"):
        stop = max(0, record.position(settings.end)) if settings.end else len(record)
    if min(stop, len(record)) <= start:
        raise InputError(
            f"no rows lie between start and end: the data runs from {record.label(0)} to "
            f"{record.label(len(record) - 1)}. Choose a period inside it.",
            ("start" if settings.start else "end",),
        )
    return replace(record, frame=record.frame.iloc[start:stop])
