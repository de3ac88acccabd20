"""`windcli.read` and `load_results`, which read data and results folders."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd

from windcli.api.arguments import (
    Data,
    FilePath,
    naming_keys,
    paths_of,
    warn_of_doubts,
    weather_paths,
    weather_section,
)
from windcli.api.outcomes import Benchmark, Results, extended
from windcli.config.python_values import plain
from windcli.core.errors import InputError
from windcli.datasets.loading import BUNDLED, load_records
from windcli.datasets.settings import DatasetSettings
from windcli.execution.folder import ResultsFolder
from windcli.results.storage import read_info, read_results
from windcli.results.tables import with_reference
from windcli.workflows.inspection import regular_table
from windcli.workflows.optimizer_benchmark import results as benchmarks


def read(data: Data, weather: Data = None, **settings: Any) -> pd.DataFrame:
    """Read data as a run does, and return the table of `windcli inspect --export`.

    It has `time`, `power` and the other columns at one regular step. Times with a zone are in UTC.
    Its `attrs` hold the `unit` and the `notes` on what was found.

    :param data: A path, a glob, a list of paths, a frame, or the name of a bundled dataset.
    :param weather: Weather forecasts to join: a path or a frame, or a dict with the keys of
        `dataset.weather`.
    :param settings: Keys of a config's `dataset`, as in `power="P_avg"` or `series="each"`.
    """
    with ExitStack() as stack, naming_keys():
        section = plain(settings)
        if isinstance(data, str) and data in BUNDLED and not Path(data).exists():
            section["name"] = data
        else:
            section["path"] = paths_of(data, "data", stack)
        if isinstance(weather, dict) and "path" in weather:
            paths = paths_of(weather["path"], "weather", stack)
            section["weather"] = plain(weather | {"path": paths})
        elif weather is not None:
            section["weather"] = weather_section(weather_paths(weather, stack))
        records = load_records(DatasetSettings.model_validate(section))
    warn_of_doubts(records.values())
    table = regular_table(records)
    notes = dict.fromkeys(note for record in records.values() for note in record.notes)
    table.attrs = {"unit": next(iter(records.values())).unit, "notes": list(notes)}
    return table


def load_results(folder: FilePath, *, reference: str | None = None) -> Results | Benchmark:
    """Read a results folder. Every score is computed again from the stored forecasts.

    A folder from `benchmark_optimizers` gives a `Benchmark`.

    :param reference: The method that `pairwise` tests against each rival.
    """
    path = Path(folder).expanduser()
    ResultsFolder(path).settle()
    if read_info(path)["kind"] != benchmarks.KIND:
        return extended(Results, with_reference(read_results(path), reference))
    if reference is not None:
        raise InputError(f"{path} compares optimizers, and keeps its reference. Drop 'reference'.")
    return extended(Benchmark, benchmarks.load(path))
