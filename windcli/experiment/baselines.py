"""The baselines that a set of methods calls for. They inherit nothing."""

from collections.abc import Sequence

from windcli.forecasting.method import Method


def baselines(methods: Sequence[Method]) -> dict[str, Method]:
    """Persistence gets a constant band for each level in use, and all get the quantiles."""
    specs: dict[str, dict[str, object]] = {
        "persistence": {"model": "persistence"},
        "new_reference": {"model": "new_reference"},
    }
    for method in methods:
        speed = method.inputs.target_wind_speed
        if speed in method.used_columns and "power_curve" not in specs:
            kind = "future" if speed in method.inputs.future else "concurrent"
            specs["power_curve"] = {"model": "power_curve", "inputs": {kind: [speed]}}
    levels = dict.fromkeys(method.intervals.level for method in methods if method.intervals)
    for number, level in enumerate(levels):
        label = f"persistence {100 * level:g}%" if number else "persistence"
        specs[label] = {"model": "persistence", "intervals": {"name": "constant", "level": level}}
    quantiles = next((method.quantiles for method in methods if method.quantiles), ())
    return {
        label: Method.model_validate(spec | {"quantiles": quantiles})
        for label, spec in specs.items()
    }
