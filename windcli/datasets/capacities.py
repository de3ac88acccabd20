"""The rated power of each series, from a number, a table or a column."""

import numpy as np

from windcli.core.errors import InputError, suggest
from windcli.datasets.dataset import Dataset
from windcli.datasets.findings import quoted_list
from windcli.datasets.names import fold

Capacity = float | str | dict[str, float] | None


def rated_powers(dataset: Dataset, capacity: Capacity) -> dict[str, float]:
    """Return the capacity of each series that has one."""
    ids = dataset.gridded.ids
    if isinstance(capacity, dict):
        given = {fold(name): value for name, value in capacity.items()}
        return {name: given[fold(name)] for name in ids if fold(name) in given}
    if isinstance(capacity, str):
        highest = np.fmax.reduce(_column(dataset, capacity), axis=1)
        return {name: float(own) for name, own in zip(ids, highest, strict=True) if own > 0}
    return dict.fromkeys(ids, capacity) if capacity else {}


def _column(dataset: Dataset, name: str) -> np.ndarray:
    columns = {fold(own): own for own in dataset.gridded.values if own.isprintable()}
    if fold(name) not in columns or name == "power":
        raise InputError(
            f"'{name}' is no number, nor a column of numbers in {dataset.name}. "
            f"{suggest(name, [own for own in columns.values() if own != 'power'])}".strip(),
            ("capacity",),
        )
    return dataset.gridded.values[columns[fold(name)]]


def require_capacities(ids: list[str], known: dict[str, float], capacity: Capacity) -> None:
    if not (capacity and (lacking := [name for name in ids if name not in known])):
        return
    if ids == [""] and isinstance(capacity, dict):
        raise InputError("the data has one series, and no ids. Give one number.", ("capacity",))
    fix = f"Fill in '{capacity}' for it." if isinstance(capacity, str) else "Add it."
    raise InputError(f"the series {quoted_list(lacking, 4)} has no capacity. {fix}", ("capacity",))
