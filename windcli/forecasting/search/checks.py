"""Refusing a search that cannot run on a record, before any work."""

import os
from contextlib import suppress
from pathlib import Path

from windcli.core.errors import InputError, at_key
from windcli.datasets.record import Record
from windcli.forecasting.method import Method
from windcli.forecasting.search.space import Space
from windcli.forecasting.search.validation import Validation

_COPIES_OF_DESIGN = 4
"""The lags, the stacked matrix, its usable rows, and those scaled."""

_BYTES_PER_EVALUATION = 4000
_ASSUMED_MEMORY = 64e9
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def check_search(space: Space, validation: Validation, record: Record) -> None:
    validation.check(record)
    with at_key("search", "space"):
        for sample in space.samples:
            try:
                sample.check(record)
            except InputError as error:
                raise InputError(str(error), error.key[:2]) from error
            if sample.look_ahead(record) != space.base.look_ahead(record):
                raise InputError(
                    "some candidates would look ahead and others not, and those that do would "
                    "win. Compare the two kinds under 'compare' or 'sweep'."
                )
    _check_memory(space, validation, record)


def _check_memory(space: Space, validation: Validation, record: Record) -> None:
    memory, evaluations = usable_memory(), space.search.optimizer.evaluations
    has = f"and this machine has {memory / 1e9:,.1f} GB"
    if (needed := evaluations * _BYTES_PER_EVALUATION) > memory:
        raise InputError(
            f"{evaluations:,} evaluations need about {needed / 1e9:,.1f} GB of memory, {has}. "
            "Lower the optimizer's evaluations.",
            ("search", "optimizer", "evaluations"),
        )
    rows = len(validation.schedule.training_rows(slice(validation.start, validation.stop)))
    width = max(_width(sample, space.most_components) for sample in space.samples)
    # A decomposition is held for the whole record, whatever the training window.
    decomposed = len(record) * space.most_components * space.most_lags
    if (needed := 8 * (_COPIES_OF_DESIGN * rows * width + decomposed)) > memory:
        raise InputError(
            f"the largest candidate has {width:,} inputs on {rows:,} rows, which need about "
            f"{needed / 1e9:,.1f} GB of memory, {has}. Allow fewer lags or components, or set "
            "split.window.",
            ("search", "space"),
        )


def _width(method: Method, components: int) -> int:
    inputs = method.every_input
    others = len(inputs.past) * inputs.past_lags + len(inputs.future + inputs.concurrent)
    return (components if method.decompositions else 1) * inputs.lags + others


def usable_memory() -> float:
    """Return the bytes of memory that there are, or an assumed size where Windows does not say."""
    memory = _ASSUMED_MEMORY
    with suppress(AttributeError, ValueError, OSError):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(ValueError, OSError):
        memory = min(memory, int(_CONTAINER_LIMIT.read_text("ascii")))
    return memory
