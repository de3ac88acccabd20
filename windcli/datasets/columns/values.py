"""The columns of numbers, under their new names."""

from dataclasses import dataclass

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.datasets import limits, names
from windcli.datasets.cells.numbers import read_numbers
from windcli.datasets.cells.table import Cells, unique_names
from windcli.datasets.columns.power import find_power, no_numbers
from windcli.datasets.columns.service import AVAILABLE, EXCLUDED, check_available, read_excluded
from windcli.datasets.findings import Findings, quoted_list
from windcli.datasets.settings import DatasetSettings, FileSettings, as_tuple
from windcli.datasets.target import POWER_AS_INPUT, stated_unit


@dataclass(frozen=True)
class Values:
    columns: dict[str, Floats]
    """The power comes first."""

    directions: frozenset[str]
    series: list[str]
    """The power columns, if each is a series. `columns` then holds all rows once for each."""


def stated_columns(cells: Cells, settings: FileSettings) -> dict[str, list[str]]:
    """Return the columns that `power`, `available` and `exclude` name."""
    keys = ("power", "available", "exclude")
    if getattr(settings, "target", None):
        excludes = cells.find_all(as_tuple(getattr(settings, "exclude", None)), "exclude")
        targets = cells.find_all(as_tuple(getattr(settings, "power", None)), "target")
        return dict(zip(keys, (targets, [], excludes), strict=True))
    return {key: cells.find_all(as_tuple(getattr(settings, key, None)), key) for key in keys}


def read_values(
    cells: Cells, others: list[str], settings: FileSettings, findings: Findings
) -> Values:
    """Read the columns of numbers, with the power first and the others under their new names."""
    renamed = {new: cells.find(old, "columns", new) for new, old in settings.columns.items()}
    powers, availables, excludes = stated_columns(cells, settings).values()
    stated: str | tuple[str, ...] = getattr(settings, "power", None) or ""
    if target := getattr(settings, "target", None):
        # A copy of the target under another name could be mistaken for a forecast of it.
        renamed = {new: old for new, old in renamed.items() if old not in powers}
    several = len(powers) > 1 or any(map(cells.is_pattern, as_tuple(stated)))
    if several:
        powers = _without_keys(powers, [n for n in others if n not in availables + excludes])
    if powers:
        findings.decide("power", tuple(powers) if several else powers[0], "given")
    wanted = {*renamed.values(), *powers, *availables}
    used = [
        name
        for name in others
        if name in wanted
        or (name not in excludes and (not name.startswith("column_") or cells.sample(name, 1)))
    ]
    numbers = read_numbers(cells, used, settings.decimal, settings.missing, findings)
    if isinstance(settings, DatasetSettings) and not powers:
        free = [name for name in used if name not in availables]
        powers = [find_power(cells, free, {n: numbers[n] for n in free if n in numbers}, findings)]
    first = ("target" if target else "power", powers)
    for key, group in (first, ("available", availables), ("columns", renamed.values())):
        for name in group:
            if name not in numbers:
                raise no_numbers(cells, name, key)
    if text := [name for name in used if name not in numbers]:
        findings.count("columns of text", len(text), f"not used: {quoted_list(text, 4)}")
    rest = [name for name in numbers if name not in wanted and name not in powers]
    shown = [POWER_AS_INPUT if target and names.fold(name) == "power" else name for name in rest]
    labels = unique_names(["time", "power", *renamed, *shown])[2:]
    sources = dict(zip(labels, [*renamed.values(), *rest], strict=True))
    if not powers:
        labels = unique_names(["time", *renamed, *rest])[1:]
        sources = dict(zip(labels, sources.values(), strict=True))
    parts = {new: [numbers[old]] for new, old in sources.items()}
    if powers:
        if target:
            unit = stated_unit(powers[0], cells.units.get(powers[0], ""))
            findings.decide("unit", unit or None, "the header")
        else:
            _describe_power(cells, powers, numbers, findings)
        parts = {"power": [numbers[name] for name in powers]} | parts
        parts |= _service(cells, powers, availables, excludes, numbers, findings)
    size = len(cells) * len(powers) * len(parts)
    limits.check_limit(cells.places.name, size, limits.MAX_VALUES, "values on the regular grid")
    columns = {
        name: np.concatenate(own * (len(powers) // len(own))) if len(powers) > 1 else own[0]
        for name, own in parts.items()
    }
    circular = (new for new, old in sources.items() if any(map(names.is_direction, (new, old))))
    return Values(columns, frozenset(circular), powers if several else [])


def _without_keys(powers: list[str], free: list[str]) -> list[str]:
    """Drop the time and id columns, which a pattern such as `*` also matches."""
    return [name for name in powers if name in free] or powers


def _describe_power(
    cells: Cells, powers: list[str], numbers: dict[str, Floats], findings: Findings
) -> None:
    units = {names.unit_in(f"{name} {cells.units.get(name, '')}"): name for name in powers}
    if len(stated := [unit for unit in units if unit]) > 1:
        raise InputError(
            f"{cells.places.name}: {quoted_list([units[unit] for unit in stated])} have different "
            "units. Name columns of one unit.",
            ("power",),
        )
    unit = stated[0] if stated else ""
    findings.decide("unit", unit or None, "the header")
    changes = np.diff(numbers[powers[0]][:1000])
    if (changes > 0).sum() > 50 and not (changes < 0).any() and unit.endswith("h"):
        findings.note(f"'{powers[0]}' only rises, like a meter. Use its differences.")


def _service(
    cells: Cells,
    powers: list[str],
    availables: list[str],
    excludes: list[str],
    numbers: dict[str, Floats],
    findings: Findings,
) -> dict[str, list[Floats]]:
    """Return the available capacity and the exclusion marks for each power column.

    Each needs its own capacity column, but one column of marks may serve them all.
    """
    for key, own, shared in (("available", availables, 0), ("exclude", excludes, 1)):
        if len(own) not in (0, shared, len(powers)):
            raise InputError(
                f"'{key}' names {quoted_list(own)} for the power in {quoted_list(powers)}. Name "
                "one column for each power column, in the same order.",
                (key,),
            )
        if both := [name for name in own if name in powers]:
            raise InputError(f"'{both[0]}' is the power. Name another column.", (key,))
        if own:
            findings.decide(key, tuple(own) if own[1:] else own[0], "given")
    for column, power in zip(availables, powers, strict=False):
        check_available(cells, column, numbers[column], power, numbers[power])
    parts = {
        AVAILABLE: [numbers[name] for name in availables],
        EXCLUDED: [read_excluded(cells, name, findings) for name in excludes],
    }
    return {name: own for name, own in parts.items() if own}
