"""The methods that a study gets unasked: its baselines, and the main method's ablations."""

from collections.abc import Iterator, Sequence

from pydantic import ValidationError

from windcli.config.searches import check_space, narrowed
from windcli.core.errors import InputError
from windcli.forecasting.inputs.features.recipe import target_wind
from windcli.forecasting.method import Method
from windcli.models import MODELS

_STEPS = {"groups": "groups", "second decomposition": "then"}
"""The parts of a decomposition that an ablation takes away, each with its key."""


def baselines(methods: Sequence[Method], far_ahead: bool = False) -> dict[str, Method]:
    """Return the baselines for these methods, by label.

    Persistence gets a constant interval for each level in use. Every baseline also gets the
    methods' other outputs, such as quantiles.
    """
    specs: dict[str, dict[str, object]] = {
        "persistence": {"model": "persistence"},
        "new_reference": {"model": "new_reference"},
    }
    if far_ahead:
        specs["climatology"] = {"model": "climatology"}
    for method in methods:
        wind = target_wind(method.every_input)
        if wind and wind[0] in method.used_columns and (far_ahead or len(wind) == 1):
            kind = "future" if set(wind) <= set(method.every_input.future) else "concurrent"
            specs.setdefault("power_curve", {"model": "power_curve", "inputs": {kind: wind}})
    levels = dict.fromkeys(method.intervals.level for method in methods if method.intervals)
    for number, level in enumerate(levels):
        label = f"persistence {100 * level:g}%" if number else "persistence"
        specs[label] = {"model": "persistence", "intervals": {"name": "constant", "level": level}}
    outputs = {key: own for each in methods[::-1] for key, own in each.outputs.items() if own}
    # A user's model may have taken the name of a baseline.
    models = {label: MODELS.built_in(str(spec["model"]))() for label, spec in specs.items()}
    return {
        label: Method.model_validate(spec | {"model": models[label]} | outputs)
        for label, spec in specs.items()
    }


def ablations(method: Method) -> Iterator[tuple[str, Method]]:
    """Yield the name of each part that the method can do without, and the method without it."""
    whole, inputs = dict(method), method.inputs
    changes: dict[str, dict[str, object]] = {
        part: {part: None}
        for part in ("decomposition", "optimizer", "search", "correction", "components")
        if whole.get(part)
    }
    input_changes: dict[str, dict[str, object] | None] = {
        "features": {"features": False} if method.uses_features else None,
        "selection": {"select": None} if inputs.select else None,
        "measurements": {"past": ()} if inputs.past else None,
        "weather": {"future": (), "concurrent": ()} if inputs.future + inputs.concurrent else None,
        "lags": {"lags": 0} if inputs.lags and not method.leaf.baseline else None,
    }
    changes |= {
        part: {"inputs": dict(inputs) | keys} for part, keys in input_changes.items() if keys
    }
    if "decomposition" in changes:
        changes["decomposition"]["components"] = None
    if used := method.used_decomposition:
        present = {"groups": used.grouping, "then": used.then}
        changes |= {
            part: {"decomposition": used.model_dump() | {key: None}}
            for part, key in _STEPS.items()
            if present[key]
        }
    if len(members := method.members) > 1:
        blend = method.model.model_dump()
        for label in members:
            others = {key: own for key, own in blend["members"].items() if key != label}
            changes[f"member {label}"] = {"model": blend | {"members": others}}
    for part, change in changes.items():
        try:
            # The search must not put back what the ablation takes away. Of the inputs, that is only
            # the removed keys.
            fixed: dict[str, object] = (
                {"inputs": input_changes[part]} if part in input_changes else change
            )
            if part in _STEPS:
                fixed = {"decomposition": {_STEPS[part]: None}}
            rest = Method.model_validate(narrowed(method.model_dump() | change, fixed))
            check_space(rest)
            rest.check_numbers()
            # A blend's members may set for themselves what was taken away.
            if (
                not members
                or part not in (*input_changes, "decomposition")
                or rest.members != members
            ):
                yield part, rest
        except (ValidationError, InputError):
            # Another part needs this one, as a decomposition needs lags.
            continue
