"""Which groups of inputs a fit relies on: permutation importance (Breiman 2001), by group."""

from collections.abc import Callable

import numpy as np

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.forecasting.inputs.design import Role

_MOST_ROWS = 1500
_GROUPS = {
    "recent power": (Role.POWER, Role.FADED_POWER),
    "power of other series": (Role.OTHER_POWER,),
    "measured weather": (Role.MEASURED,),
    "weather forecast": (Role.WEATHER, Role.CURVE),
    "earlier weather runs": (Role.EARLIER_RUNS,),
    "weather at other sites": (Role.REGION,),
    "time of day and year": (Role.CALENDAR,),
    "lead": (Role.LEAD, Role.FADE),
}


def few_of(held: Mask) -> Indexes:
    rows = np.flatnonzero(held)
    return rows[:: -(-len(rows) // _MOST_ROWS)]


def shares(
    forecast: Callable[[Floats, Floats], Floats],
    inputs: Floats,
    now: Floats,
    target: Floats,
    roles: list[Role],
) -> dict[str, float]:
    """Return each group's share of the squared error that taking it from other rows adds.

    `forecast` takes inputs and the values at the origin, for any number of rows.
    """
    others = np.random.default_rng(0).permutation(len(inputs))
    groups = {name: own for name, own in _GROUPS.items() if set(own) & set(roles)}
    swapped = [
        np.where([r in own for r in roles], inputs[others], inputs) for own in groups.values()
    ]
    nows = [now[others] if Role.POWER in own else now for own in groups.values()]
    made = forecast(np.concatenate([inputs, *swapped]), np.concatenate([now, *nows]))
    intact, *errors = (np.nansum((part - target) ** 2) for part in np.split(made, 1 + len(groups)))
    added = {name: max(0.0, float(own - intact)) for name, own in zip(groups, errors, strict=True)}
    total = sum(added.values()) or 1.0
    return {name: round(added[name] / total, 4) for name in sorted(added, key=lambda n: -added[n])}
