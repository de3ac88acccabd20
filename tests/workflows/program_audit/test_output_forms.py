"""Each way of writing forecasts down: the honest ones pass, and one step of leak is caught."""

import numpy as np
import pandas as pd
import pytest

import windcli
from windcli.api.auditing import with_row_numbers
from windcli.datasets.files.frames import frame_as_path
from windcli.datasets.settings import DatasetSettings
from windcli.workflows.program_audit.data import read_data
from windcli.workflows.program_audit.experiment import Experiment
from windcli.workflows.program_audit.programs import Function

TEST = 1100


def forecast(data, leak, ahead=1):
    """A blend of the power at the origin and before, or with a leak of that one step later."""
    power = data["power"]
    return 0.8 * power.shift(ahead - leak) + 0.2 * power.shift(ahead + 1)


def table(data, leak):
    return data[["time"]].assign(actual=data["power"], forecast=forecast(data, leak))[TEST:]


def without_gaps(data, leak):
    data = data.dropna().reset_index(drop=True)
    return table(data, leak).dropna().reset_index(drop=True)


def stamped_at_origin(data, leak):
    rows = table(data, leak)
    return rows.assign(time=rows["time"] - pd.Timedelta("10min"))


def scaled(data, leak):
    return without_gaps(data, leak)[["actual", "forecast"]] / 1000 - 1


def with_errors(data, leak):
    rows = table(data, leak).rename(columns={"actual": "A", "forecast": "B"})
    return rows.assign(diff=rows["A"] - rows["B"], APE=(rows["B"] / (rows["A"] + 0.0) - 1).abs())


def long_horizons(data, leak):
    parts = [data[["time"]].assign(step=h, pred=forecast(data, leak, h))[TEST:] for h in (1, 2, 6)]
    return pd.concat(parts, ignore_index=True)


def with_origins(data, leak):
    rows = long_horizons(data, leak)
    return rows.assign(origin=rows["time"] - rows.pop("step") * pd.Timedelta("10min"))


def wide_by_target(data, leak):
    return data[["time"]].assign(**{f"h{h}": forecast(data, leak, h) for h in (1, 3, 6)})[TEST:]


def wide_by_origin(data, leak, name="time"):
    columns = {f"t+{h}": forecast(data, leak, h).shift(-h) for h in (1, 2, 3)}
    return pd.DataFrame({name: data["time"], **columns})[TEST:-3]


def sparse_origins(data, leak):
    rows = wide_by_origin(data, leak, "origin")
    return rows.assign(actual=data["power"].shift(-1))[::12]


def sparse_horizons(data, leak):
    rows = long_horizons(data, leak).rename(columns={"step": "horizon"})
    return rows[rows["time"].dt.minute == rows["horizon"] % 6 * 10]


def hourly(data, leak):
    hours = data.set_index("time").resample("h").mean().reset_index()
    return hours[["time"]].assign(forecast=forecast(hours, leak))[180:]


def every_sixth(data, leak):
    return table(data, leak)[::6]


def with_training_rows(data, leak):
    fitted = data["power"].rolling(5, center=True).mean()[:TEST]
    rows = data[["time"]].assign(pred=pd.concat([fitted, forecast(data, leak)[TEST:]]))
    return rows.assign(part=np.where(rows.index < TEST, "train", "test"))


FORMS = {
    "times": lambda *own: table(*own).drop(columns="actual"),
    "times as the index": lambda *own: table(*own).set_index("time")["forecast"],
    "times in UTC": lambda *own: table(*own).set_index("time").tz_localize("UTC"),
    "newest first": lambda *own: table(*own)[::-1],
    "row labels": lambda *own: forecast(*own)[TEST:1300],
    "an array": lambda *own: forecast(*own)[TEST:].to_numpy(),
    "an array without gaps": lambda *own: without_gaps(*own)["forecast"].to_numpy(),
    "rows counted anew": lambda data, leak: forecast(data.dropna().reset_index(), leak)[TEST:],
    "actual values alone": lambda *own: without_gaps(*own)[["actual", "forecast"]][:-40],
    "two bare columns": lambda *own: table(*own)[["forecast", "actual"]].to_numpy(),
    "inputs passed on": lambda data, leak: data.assign(ours=forecast(data, leak))[TEST:],
    "origins far apart": lambda *own: sparse_origins(*own).drop(columns="actual"),
    "a column of origins": lambda *own: wide_by_origin(*own, name="origin"),
    **{
        form.__name__: form
        for form in (
            stamped_at_origin, scaled, with_errors, long_horizons, with_origins, wide_by_target,
            wide_by_origin, hourly, every_sixth, with_training_rows, sparse_origins,
            sparse_horizons,
        )
    },
}  # fmt: skip


@pytest.fixture
def gappy(farm):
    farm.loc[[300, 1150, 1151, 1290, 1400], "power"] = np.nan
    return farm


@pytest.mark.parametrize("form", FORMS)
def test_each_forecast_is_placed_at_its_origin(gappy, form):
    with frame_as_path(gappy) as path:
        data = read_data(DatasetSettings(path=(path,)), ())
    call = lambda own: with_row_numbers(FORMS[form](own, 0), gappy.index)  # noqa: E731
    program = Function(call, lambda values: gappy)
    found = Experiment(program, data, None, (), lambda runs: None).first.reset_index()
    power, step = gappy["power"], 6 if form == "hourly" else 1
    power = power.rolling(step, min_periods=1).mean()
    expected = (0.8 * power + 0.2 * power.shift(step))[found["origin"]].to_numpy()
    forecasts = (found["forecast"] + 1) * 1000 if form == "scaled" else found["forecast"]
    assert np.isclose(forecasts, expected).mean() > 0.97
    leads = set(found["target"] - found["origin"])
    assert leads in ({1}, {1, 2, 6}, {1, 3, 6}, {1, 2, 3})


@pytest.mark.parametrize("leak", [0, 1])
@pytest.mark.parametrize("form", ["an array without gaps", "scaled", "hourly"])
def test_one_step_of_leak_decides(gappy, form, leak):
    (verdict,) = windcli.audit(lambda data: FORMS[form](data, leak), gappy, origins=1).verdicts
    assert (verdict.passed, verdict.steps_ahead) == (not leak, leak)
    assert verdict.skill > 50 if leak else abs(verdict.skill) < 15
