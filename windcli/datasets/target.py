"""Forecasting another column than the power. It is read in the power's place."""

import re

from windcli.core.errors import InputError
from windcli.datasets.names import fold, is_direction, power_rank
from windcli.datasets.settings import DatasetSettings, as_tuple
from windcli.datasets.units import is_known

POWER_AS_INPUT = "power_output"
"""The name of a file's column `power`, once a target has taken that one."""

_OF_POWER = ("capacity", "available", "cut_out")
_BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]{1,12})[)\]]\s*$")


def for_target(settings: DatasetSettings) -> tuple[DatasetSettings, list[str]]:
    """Return the settings that read the target, and a note on the keys that this leaves out."""
    if not (target := settings.target):
        return settings, []
    renamed = {fold(new): old for new, old in settings.columns.items()}
    column = renamed.get(fold(target), target)
    if fold(column) in map(fold, ("power", *as_tuple(settings.power))) and power_rank(column) > 0:
        raise InputError("the power is forecast by default. Remove this key.", ("target",))
    if is_direction(target) or is_direction(column):
        raise InputError(
            "a direction goes round from 359 to 0, which no model here allows for. Forecast its "
            "sine and its cosine, each from a column of its own.",
            ("target",),
        )
    if settings.clean.rules:
        raise InputError(
            "these rules judge a power. With a 'target', set 'clean: none', and mark bad rows "
            "with 'exclude' or 'missing'.",
            ("clean",),
        )
    unused = [key for key in _OF_POWER if getattr(settings, key)]
    if is_known(settings.unit or "") and power_rank(column) <= 0:
        unused.append("unit")
    note = f"The target is '{target}', so these keys of the power are unused: {', '.join(unused)}."
    changes = {**dict.fromkeys(unused), "power": column}
    return settings.model_copy(update=changes), [note] * bool(unused)


def require_single(target: str | None, ids: list[str]) -> None:
    """Refuse to sum several series of a target that is not the power."""
    if target and len(ids) > 1:
        raise InputError(
            f"the '{target}' of {len(ids)} series cannot be added up. Set 'series' to one of them, "
            f"such as {ids[0]}, or to each.",
            ("series",),
        )


def stated_unit(header: str, unit_row: str) -> str:
    """Return the unit from a row of units, or from a header such as `Wind speed (m/s)`."""
    found = _BRACKETS.search(header)
    # A height, as in `Wind (80 m)`, is no unit.
    return unit_row.strip("()[] ") or (found[1] if found and not found[1][0].isdigit() else "")


def quantity(target: str) -> str:
    """Return a column's name as words for a sentence, without its unit."""
    name = _BRACKETS.sub("", target) if stated_unit(target, "") else target
    return " ".join(re.sub(r"[_{}]", " ", name).split()) or target
