"""A method's designs and targets: one of each, or one for each component."""

from windcli.core.arrays import Floats
from windcli.forecasting.inputs import Design, lagged, make_design, other_inputs
from windcli.forecasting.method import Method
from windcli.forecasting.rows import Reach, Rows
from windcli.forecasting.source import Source


def build_designs(source: Source, method: Method, rows: Rows, reach: Reach) -> list[Design]:
    inputs = method.inputs
    power = source.origin_power(rows.origins)
    if method.model.reads == "origin_power":
        return [make_design({"power[0]": power}, rows, power)]
    if method.model.reads == "wind_speed":
        (column,) = method.used_columns
        speed = source.record.at_target(column, rows.origins, rows.targets)
        return [make_design({column: speed}, rows, power)]
    others = other_inputs(source, inputs, rows, reach)
    if method.decomposition is None:
        lags = lagged("power", source.held("power"), rows.origins, inputs.lags)
        return [make_design(lags | others, rows, power)]
    tails = source.component_lags(method.decomposition, inputs.lags, rows.origins)
    components = [
        {f"component{index + 1}[{-lag}]": tails[:, index, -1 - lag] for lag in range(inputs.lags)}
        for index in range(tails.shape[1])
    ]
    if method.per_component:
        return [
            make_design(lags | others, rows, tails[:, index, -1])
            for index, lags in enumerate(components)
        ]
    joint = {name: values for lags in components for name, values in lags.items()}
    return [make_design(joint | others, rows, power)]


def build_targets(source: Source, method: Method, rows: Rows) -> list[Floats]:
    """What each design learns: the power, or a component's last value at the target time."""
    if method.decomposition is None or not method.per_component:
        return [source.actual(rows.targets)]
    tails = source.component_lags(method.decomposition, method.inputs.lags, rows.targets)
    return list(tails[:, :, -1].T)
