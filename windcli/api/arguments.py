"""From a function's arguments to what the workflows take."""

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, TypeAlias

import pandas as pd
from pydantic import ValidationError

from windcli.config.document import ConfigSource, read_document
from windcli.config.python_values import Overrides, assignments
from windcli.config.study import Study, load_study
from windcli.core.errors import InputError, InputWarning
from windcli.core.plugins import Plugin, load_plugins
from windcli.core.settings import explain
from windcli.datasets.files.frames import frame_as_path
from windcli.datasets.record import Record
from windcli.datasets.settings import is_source_list
from windcli.forecasting.merging import lookup

FilePath: TypeAlias = str | os.PathLike[str]
FilePaths: TypeAlias = FilePath | Sequence[FilePath]
Data: TypeAlias = Any
"""A path, a pandas frame or series, a frame that converts to one, or a list of these."""


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def is_source(value: object) -> bool:
    """Return whether a list's item is a file or a frame of its own, and not a row or a number."""
    return is_path(value) or isinstance(value, pd.Series) or len(getattr(value, "shape", ())) == 2


def paths_of(data: Data, name: str, stack: ExitStack) -> list[str]:
    """Return the paths of files or frames. A frame can be read as `<name>` until `stack` closes."""
    if data is None:
        return []
    items = data if isinstance(data, list | tuple) and data else [data]
    if all(map(is_path, items)):
        return [os.path.expanduser(item) for item in items]  # noqa: PTH111 (keeps the spelling)
    if len(items) > 1 and all(map(is_source, items)):
        parts = (paths_of(item, f"{name} {number}", stack) for number, item in enumerate(items, 1))
        return [path for part in parts for path in part]
    return [
        stack.enter_context(frame_as_path(items[0] if all(map(is_source, items)) else data, name))
    ]


def weather_paths(weather: Data, stack: ExitStack) -> dict[str | None, list[str]]:
    """Return the paths of each source by its name, which is None for an only source.

    A dict names sources if its values are files or frames. Otherwise it is a table.
    """
    if isinstance(weather, dict) and weather and all(map(_is_whole_source, weather.values())):
        return {name: paths_of(own, f"weather {name}", stack) for name, own in weather.items()}
    return {} if weather is None else {None: paths_of(weather, "weather", stack)}


def _is_whole_source(value: object) -> bool:
    return is_source(value) and not isinstance(value, pd.Series)


def weather_section(files: dict[str | None, list[str]], known: Any = None) -> Any:
    """Return a raw `weather` with these files. The `known` list of sources keeps its other keys."""
    listed = {own.get("name"): own for own in known} if is_source_list(known) else {}
    if None not in files:
        given = {
            name: listed.get(name, {"name": name}) | {"path": own} for name, own in files.items()
        }
        return list((listed | given).values())
    if listed:
        raise InputError(f"the config has named sources. Pass a dict with the keys {list(listed)}.")
    return {"path": files[None]}


def plugins_of(files: FilePaths) -> tuple[Plugin, ...]:
    return load_plugins([files] if isinstance(files, str | os.PathLike) else files)


@contextmanager
def opened_study(
    config: ConfigSource,
    data: Data,
    weather: Data,
    overrides: Overrides,
    reference: str | None = None,
) -> Iterator[Study]:
    """Yield the config's study, with `data` and `weather` in place of its files."""
    with ExitStack() as stack:
        with naming_keys():
            texts = list(assignments(overrides))
        if reference is not None:
            texts += assignments({"reference": reference})
        dataset: dict[str, Any] = {}
        if data is not None:
            dataset["path"] = paths_of(data, "data", stack)
        document = read_document(config, texts)
        if weather is not None:
            known = lookup(document.raw, "dataset.weather")
            dataset["weather"] = weather_section(weather_paths(weather, stack), known)
        study = load_study(document.changed({"dataset": dataset}) if dataset else document)
        _check_use(study, data is not None, weather is not None)
        yield study


def _check_use(study: Study, data: bool, weather: bool) -> None:
    given, used = study.config.dataset, [case.data.dataset for case in study.cases]
    runs = [[source.path for source in own.sources] for own in (given, *used)]
    unused = {
        "data": data and all(own.path != given.path for own in used),
        "weather": weather and runs[0] not in runs[1:],
    }
    for name in (name for name, lost in unused.items() if lost):
        raise InputError(
            f"every case names its own files, so '{name}' would not be used. Drop it, or remove "
            "those paths from 'cases' and 'sweep'."
        )


def warn_of_doubts(records: Iterable[Record]) -> None:
    """Warn of power that looks wrong, pointing at the user's call of the public function."""
    for text in dict.fromkeys(text for record in records for text in record.doubts):
        warnings.warn(text, InputWarning, stacklevel=3)


@contextmanager
def naming_keys() -> Iterator[None]:
    """Put the keyword at fault in front of an error's message."""
    try:
        yield
    except (InputError, ValidationError) as raised:
        error = explain(raised) if isinstance(raised, ValidationError) else raised
        if key := ".".join(part for part in error.key if isinstance(part, str)):
            error.args = (f"{key}: {error}",)
        raise error from None
