"""Units of power and of energy."""

from datetime import timedelta

from windcli.datasets.names import unit_in

_WATTS = {"W": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}


def is_known(unit: str) -> bool:
    """Tell whether a unit is one of W to GW, or of Wh to GWh."""
    return bool(unit) and unit_in(unit) == unit


def factor(unit: str, step: object, target: str, target_step: object) -> float:
    """Return the factor from one unit to another, or 1 if either is unknown.

    An energy is that of one step. A step that is no duration counts as an hour.
    """
    sizes = []
    for name, span in ((unit, step), (target, target_step)):
        if not is_known(name):
            return 1.0
        hours = span / timedelta(hours=1) if isinstance(span, timedelta) else 1
        sizes.append(_WATTS[name[0]] / (hours if name.endswith("h") else 1))
    return sizes[0] / sizes[1]
