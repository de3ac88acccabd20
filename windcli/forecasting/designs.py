"""A method's designs and targets: one of each, or one for each component."""

from collections.abc import Sequence
from dataclasses import replace

from windcli.core.arrays import Floats
from windcli.core.state import State
from windcli.datasets.record import Record
from windcli.forecasting.design_model import DesignModel
from windcli.forecasting.features import Features, recent, weather
from windcli.forecasting.inputs import Design, lagged, make_design, other_inputs
from windcli.forecasting.method import Method
from windcli.forecasting.rows import Reach, Rows
from windcli.forecasting.source import Source


def build_designs(source: Source, method: Method, rows: Rows, reach: Reach) -> list[Design]:
    features = Features(source, method.inputs, reach) if uses_features(method) else None
    return [
        replace(design, lagged=method.inputs.lags > 0, features=features)
        for design in _plain_designs(source, method, rows, reach)
    ]


def _plain_designs(source: Source, method: Method, rows: Rows, reach: Reach) -> list[Design]:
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


def uses_features(method: Method) -> bool:
    model = method.model
    if method.inputs.features is None:
        return isinstance(model, DesignModel) and model.wants_features
    return method.inputs.features and model.reads == "inputs"


def history_rows(method: Method, record: Record, learners: Sequence[State] = ()) -> int:
    """The rows up to and including an origin that can change its forecast, given any fits."""
    inputs, decomposition, model = method.inputs, method.used_decomposition, method.model
    featured = uses_features(method)
    if learners and isinstance(model, DesignModel):
        featured &= any(model.reads_features(learner["model"]) for learner in learners)
    rows = 1
    if method.model.reads == "inputs":
        window = decomposition.window if decomposition else 1
        rows = max(window, inputs.lags, inputs.past_lags if inputs.past else 1)
    if featured and (inputs.lags or inputs.past):
        rows = max(rows, recent.LONGEST_WINDOW)
    if featured and inputs.future:
        rows = max(rows, weather.FARTHEST_HOUR * weather.rows_per_hour(record))
    columns = record.columns if featured else ["power", *method.used_columns]
    stride = max(record.strides.get(column, 1) for column in columns)
    return rows + stride - 1 + record.max_gap
