"""What every forecaster must do. A new leaf or wrapper needs a line in `FORECASTERS`."""

import importlib
import pkgutil
from dataclasses import replace
from datetime import timedelta
from functools import cache
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest

from tests.forecasting.tiny_weights import tiny_weights
from windcli import forecasting
from windcli.core.state import as_plain, dump_state, from_plain, load_state
from windcli.datasets.cleaning import Cleaning
from windcli.datasets.panel import Panel
from windcli.datasets.record import Record
from windcli.forecasting.backtest import Backtest
from windcli.forecasting.forecaster import Forecaster
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.method import Method
from windcli.forecasting.schedule import Schedule
from windcli.forecasting.schedule_settings import ScheduleSettings
from windcli.forecasting.search.tuned import Tuned
from windcli.forecasting.split import Split
from windcli.models import MODELS, Model

ROWS, CUTOFF, ORIGIN, LEADS = 520, 419, 470, (1, 2, 4)
WEATHER = {"future": ["wind_speed_100m"]}
OPTIMIZER = {"name": "pso", "population": 3, "evaluations": 6}
SSA = {"name": "ssa", "window": 24, "embedding": 8, "rank": 2}
BOTH = WEATHER | {"past": "gust"}
MLP = {"network": "MLP", "params": {"hidden_size": 8, "max_steps": 2, "windows_batch_size": 8}}
AUTO = {"name": "auto", "folds": 2}
BAND = {"intervals": {"name": "conformal", "level": 0.8}, "quantiles": [0.05, 0.1, 0.5, 0.8]}


class OnSequences(Model):
    reads = "sequences"

    def fit(self, inputs, target, rng):
        return {"weights": np.linalg.lstsq(inputs[:, -1], target)[0]}

    def predict(self, state, inputs):
        return (inputs[:, -1] * state["weights"]).sum(axis=1)


# A method's settings. `series` are those of one fit.
FORECASTERS = {
    "persistence": {"model": "persistence", "intervals": "constant", "quantiles": 3},
    "new reference": {"model": "new_reference"},
    "power curve": {"model": "power_curve", "inputs": WEATHER},
    "climatology": {"model": "climatology"},
    "features": {"model": "linear", "inputs": WEATHER | {"features": True, "past": "gust"}},
    "tuned ELM": {"model": "elm", "optimizer": OPTIMIZER},
    "sequences": {"model": OnSequences(), "inputs": WEATHER},
    "direct": {"model": "linear", "multistep": "direct"},
    "decomposed": {"model": "linear", "decomposition": SSA},
    "by component": {"model": "linear", "decomposition": SSA | {"strategy": "per_component"}},
    "a model for each component": {
        "model": "elm",
        "decomposition": SSA | {"strategy": "per_component"},
        "components": {1: {"inputs": {"lags": 9}}, "last": {"model": "linear"}},
    },
    "groups, then": {
        "model": "linear",
        "decomposition": {"name": "wavelet", "window": 64, "groups": 2, "then": "ewt"},
    },
    "selected": {"model": "linear", "inputs": WEATHER | {"select": 3, "past": "gust"}},
    "blend": {
        "model": {
            "name": "blend",
            "members": {
                "a": {"model": "new_reference"},
                "b": {"model": "elm", "decomposition": SSA},
            },
        },
        "quantiles": 3,
    },
    "corrected": {"model": "linear", "inputs": WEATHER | {"lags": 0}, "correction": "damped"},
    "calibrated": {"model": "linear", **BAND},
    "LUBE": {"model": "elm", "optimizer": OPTIMIZER, **BAND, "intervals": "lube"},
    "searched": {"model": "linear", "search": {"space": {"inputs.lags": [1, 3]}}},
    "auto by origin": {"model": AUTO, "quantiles": 3},
    "auto by row": {"model": AUTO, "inputs": WEATHER, **BAND},
    "deep": {"model": {"name": "gru", "hidden": 4, "epochs": 1}, "inputs": WEATHER, **BAND},
    "Chronos": {"model": {"name": "chronos", "context": 40}, "inputs": BOTH, "quantiles": 3},
    "ARIMA": {"model": {"name": "arima", "p": 1}, "inputs": WEATHER},
    "neuralforecast": {"model": {"name": "neuralforecast", **MLP}, "inputs": BOTH},
    "fallback": {"model": "linear", "inputs": WEATHER, "fallback": "climatology", **BAND},
    "bidding": {"model": "linear", "quantiles": 3, "costs": {"surplus": "gust", "shortfall": 9}},
    "paths": {"model": "linear", "scenarios": 10, **BAND},
    "sources": {"model": "linear", "inputs": {"future": ["wind_speed_100m", "vendor"]}},
    "global auto": {"model": AUTO, "inputs": WEATHER, "global": True, "series": "ab"},
    "all series": {
        "model": "linear",
        "inputs": WEATHER | {"features": True},
        "global": True,
        "series": "ab",
        **BAND,
    },
}
ABSTRACT = {"Wrapper", "StatelessWrapper", "Leaf", "DesignLeaf", "StepwiseLeaf"}
LIBRARIES = {
    "deep": "torch",
    "Chronos": "chronos",
    "ARIMA": "statsmodels",
    "neuralforecast": "neuralforecast",
}
# These libraries compute in single precision, and round a batch by its size.
ROUNDING = {"Chronos": 0.01, "neuralforecast": 0.01}
ONLY_FOR_OLDER_FORMATS = {"_Unordered"}


@cache
def two_farms():
    rng = np.random.default_rng(0)
    index = pd.date_range("2021-03-01", periods=ROWS, freq="h", unit="us")
    wind = 8 + 12 * pd.Series(rng.normal(size=ROWS)).ewm(alpha=0.08).mean().to_numpy()
    records = {}
    for name in "ab":
        gust, forecast = np.abs(wind + rng.normal(0, [[0.3], [1.0]], (2, ROWS)))
        power = 2000 / (1 + np.exp(8.5 - gust)) - 5
        power[[100, 101, 450]] = np.nan
        frame = pd.DataFrame({"power": power, "gust": gust, "wind_speed_100m": forecast}, index)
        frame["vendor"] = 2000 / (1 + np.exp(8.5 - wind))
        sources = {"wind_speed_100m": "one", "vendor": "other"}
        records[name] = Record(frame, timedelta(hours=1), capacity=2000.0, sources=sources)
    return Panel(records, {name: name for name in records}, tuple(records))


def changed(panel, change):
    return panel.changed(lambda record: replace(record, frame=change(record.frame.copy())))


class Trial:
    """A forecaster fitted to a panel, under a schedule whose measurements arrive one row late."""

    def __init__(self, spec, panel):
        spec = dict(spec)
        self.series = spec.pop("series", "a")
        issued = Schedule.issued(panel.target("a"), ScheduleSettings(delay="1"), LEADS, 0)
        self.schedule = replace(issued, split=Split(test=str(ROWS - CUTOFF - 2)))
        if isinstance(model := spec["model"], dict) and model["name"] == "chronos":
            spec["model"] = model | {"weights": tiny_weights()}
        method = Method.model_validate(spec)
        backtest = Backtest(method, self.schedule, Cleaning(rules=["out_of_range"]), 1, 1, "a")
        self.forecaster = Tuned(backtest) if method.search else backtest.forecaster
        self.panel, known = panel, self.known(panel)
        self.state = self.forecaster.fit(known, known.training_rows(), np.random.default_rng(0))
        origins = np.arange(CUTOFF + 1, ROWS - 20)
        self.rows = self.schedule.from_origins(origins).for_each_series(len(self.series))
        self.forecast = self.predict()

    def known(self, panel, shift=0):
        return KnownPanel.of(panel, self.series, self.schedule, slice(0, CUTOFF + 1 - shift), True)

    def predict(self, rows=None, panel=None, state=None):
        rows, state = self.rows if rows is None else rows, state or self.state
        return self.forecaster.predict(state, self.known(panel or self.panel), rows)


def table(forecast):
    return np.column_stack([forecast.mean, *forecast.quantiles.values()])


@cache
def fitted(name):
    if not find_spec(library := LIBRARIES.get(name, "numpy")):
        pytest.skip(f"needs {library}")
    return Trial(FORECASTERS[name], two_farms())


every_forecaster = pytest.mark.parametrize("name", FORECASTERS)


def test_every_leaf_and_wrapper_is_tried():
    for module in pkgutil.walk_packages(forecasting.__path__, "windcli.forecasting."):
        if ".deep." not in module.name and ".rivals." not in module.name:
            importlib.import_module(module.name)
    for name in MODELS:
        MODELS.get(name)
    kinds = [Forecaster]
    for kind in kinds:
        kinds += [own for own in kind.__subclasses__() if own.__module__.startswith("windcli.")]
    trials = [fitted(name) for name in FORECASTERS]
    tried = {type(part).__name__ for own in trials for part, _ in own.forecaster.walk(own.state)}
    assert {kind.__name__ for kind in kinds[1:]} - tried == ABSTRACT | ONLY_FOR_OLDER_FORMATS


@every_forecaster
def test_nothing_after_an_origin_changes_its_forecast(name):
    trial, first = fitted(name), CUTOFF + 1

    def scrambled(frame):
        frame.iloc[first:, :2] = 0.6 * frame.iloc[: ROWS - first, :2].to_numpy() + 3
        return frame

    early, other = (
        trial.rows.origins == first,
        Trial(FORECASTERS[name], changed(trial.panel, scrambled)),
    )
    assert np.isfinite(table(trial.forecast)[early]).all()
    np.testing.assert_array_equal(table(other.forecast)[early], table(trial.forecast)[early])
    first = ORIGIN
    early, later = (
        trial.rows.origins <= ORIGIN,
        trial.predict(panel=changed(trial.panel, scrambled)),
    )
    np.testing.assert_array_equal(table(later)[early], table(trial.forecast)[early])


@every_forecaster
def test_a_saved_state_forecasts_as_the_fitted_one(name):
    trial = fitted(name)
    saved = from_plain(load_state(dump_state({"state": as_plain(trial.state)}))["state"])
    np.testing.assert_array_equal(table(trial.predict(state=saved)), table(trial.forecast))


@every_forecaster
def test_a_row_does_not_depend_on_its_batch(name):
    trial = fitted(name)
    for some in (slice(0, 0), slice(100, 101), slice(7, None, 13)):
        found = table(trial.predict(trial.rows[some]))
        np.testing.assert_allclose(
            found, table(trial.forecast)[some], atol=ROUNDING.get(name, 1e-6)
        )


@every_forecaster
def test_a_columns_name_changes_nothing(name):
    names = {"wind_speed_100m": "fade(3)*wind_speed[100]", "gust": "component_power"}
    spec = dict(FORECASTERS[name])
    if inputs := spec.get("inputs"):
        spec["inputs"] = inputs | {"future": [names.get(c, c) for c in inputs["future"]]}
        spec["inputs"] |= {"past": names["gust"]} if "past" in inputs else {}
    if costs := spec.get("costs"):
        spec["costs"] = costs | {"surplus": names["gust"]}
    if name == "power curve":
        names["wind_speed_100m"] = spec["inputs"]["future"] = "wind_speed[100]"
    expected = table(fitted(name).forecast)
    renamed = Trial(spec, changed(two_farms(), lambda frame: frame.rename(columns=names)))
    np.testing.assert_array_equal(table(renamed.forecast), expected)


@every_forecaster
def test_quantiles_rise_with_their_level_and_stay_in_range(name):
    forecast = fitted(name).forecast
    asked = FORECASTERS[name].keys()
    assert (forecast.band is not None) == ("intervals" in asked)
    assert bool(forecast.quantiles) == bool({"intervals", "quantiles"} & asked)
    ordered = [forecast.quantiles[level] for level in sorted(forecast.quantiles)]
    steps = np.diff([0 * forecast.mean, *ordered, 0 * forecast.mean + 2000], axis=0)
    assert (steps[:, np.isfinite(forecast.mean)] >= 0).all()


@every_forecaster
def test_the_stated_history_is_enough(name):
    trial = fitted(name)
    start = CUTOFF + 1 - trial.forecaster.history_rows(trial.state, trial.known(trial.panel))
    short, first = (
        changed(trial.panel, lambda frame: frame[start:]),
        trial.rows.origins == CUTOFF + 1,
    )
    rows = trial.rows[first]
    rows = replace(rows, origins=rows.origins - start, targets=rows.targets - start)
    found = trial.forecaster.predict(trial.state, trial.known(short, start), rows)
    expected = table(trial.forecast)[first]
    np.testing.assert_allclose(table(found), expected, atol=ROUNDING.get(name, 1e-6))
