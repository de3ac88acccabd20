"""The baselines that a set of methods calls for. They inherit nothing."""

from collections.abc import Sequence

from windcli.forecasting.method import Method


def baselines(methods: Sequence[Method]) -> dict[str, Method]:
    specs: dict[str, dict[str, object]] = {
        "persistence": {"model": "persistence"},
        "new_reference": {"model": "new_reference"},
    }
    for method in methods:
        speed = method.inputs.target_wind_speed
        if speed in method.used_columns and "power_curve" not in specs:
            kind = "future" if speed in method.inputs.future else "concurrent"
            specs["power_curve"] = {"model": "power_curve", "inputs": {kind: [speed]}}
    return {label: Method.model_validate(spec) for label, spec in specs.items()}
