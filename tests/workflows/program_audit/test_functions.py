"""`windcli.audit` on a function."""

import re

import numpy as np
import pandas as pd
import pytest

import windcli
from docs.generate import DOCS
from windcli.workflows.program_audit.scatter import distances, p_value


def on_test(data, **forecasts):
    return data[["time"]].assign(**forecasts)[1100:]


def test_each_column_has_its_verdict_and_the_skill_of_score(farm):
    def theirs(data):
        power = data["power"].shift(2)
        data["power"] = 0.0
        return on_test(data, honest=0.9 * power + 50, cheat=power + data["wind_speed"].shift(1))

    before = farm.copy()
    audit = windcli.audit(theirs, data=farm, horizon="20min", origins=1)
    table = audit.table.set_index("method")
    assert table["passed"].to_dict() == {"honest": True, "cheat": False}
    assert table.loc["cheat", ["columns", "steps_ahead"]].tolist() == [("wind_speed",), 1]
    assert "looks ahead, in 'cheat'" in repr(audit)
    pd.testing.assert_frame_equal(farm, before)
    scores = windcli.score(theirs(farm.copy()), farm, horizon=2).summary.set_index("method")
    np.testing.assert_allclose(table["skill"], scores.loc[table.index, "skill"])


@pytest.mark.parametrize(
    ("name", "future", "passed"),
    [("nwp_speed", (), True), ("nwp_speed", "none", False), ("U", (), False), ("U", "U", True)],
)
def test_a_weather_forecast_is_known_ahead_by_its_name_or_by_request(farm, name, future, passed):
    data = farm.rename(columns={"forecast_wind_speed": name})
    audit = windcli.audit(
        lambda own: on_test(own, ours=150 * own[name]), data, future=future, origins=1
    )
    assert (audit.passed, audit.trusted) == (passed, [name] * passed)


@pytest.mark.parametrize(("column", "passed"), [("power_lag1", True), ("next", False)])
def test_a_prepared_table_keeps_its_lags_and_its_calendar(farm, column, passed):
    power, hour = farm["power"], np.sin(farm["time"].dt.hour / 24 * 2 * np.pi)
    data = farm.assign(power_lag1=power.shift(), next=power.shift(-1), hour_sin=hour).dropna()
    audit = windcli.audit(
        lambda own: on_test(own, ours=own[column] + own["hour_sin"]), data, origins=1
    )
    assert audit.passed == passed
    assert audit.verdicts[0].steps_ahead == 2 * (not passed)


def test_of_many_columns_the_leaking_ones_are_named(farm):
    noise = pd.DataFrame(np.random.default_rng(0).random((len(farm), 16))).add_prefix("sensor")

    def theirs(data):
        return on_test(data, ours=data["power"].shift() + data["sensor11"])

    (verdict,) = windcli.audit(theirs, farm.join(noise), origins=1).verdicts
    assert (verdict.columns, verdict.among) == (("sensor11",), ())


def test_stacked_turbines_are_audited_one_by_one(farm):
    other = farm.assign(power=farm["power"].to_numpy()[::-1])
    data = pd.concat([farm.assign(turbine="A"), other.assign(turbine="B")], ignore_index=True)

    def theirs(data):
        last = data.groupby("turbine")["power"].shift()
        ours = last.where(data["turbine"] == "A", data["power"] / 2 + last / 2)
        rows = data[["time"]].assign(unique_id=data["turbine"], ours=ours)
        return rows[rows["time"] > "2020-01-08"]

    table = windcli.audit(theirs, data, origins=1).table.set_index("method")
    assert table["passed"].to_dict() == {"ours (A)": True, "ours (B)": False}
    np.testing.assert_allclose(table["skill"], [0, 50], atol=1e-9)


@pytest.mark.parametrize("at_random", [False, True])
def test_a_function_that_uses_other_data_does_not_pass(farm, at_random):
    rng, power = np.random.default_rng(0), farm["power"].to_numpy()

    def theirs(data):
        rows = rng.permutation(1400)[:340] + 1 if at_random else np.arange(1100, 1440)
        return {"actual": power[rows], "ours": power[rows - 1]}

    with pytest.raises(windcli.InputError, match="ignores"):
        windcli.audit(theirs, farm, origins=1)


def test_a_function_that_fails_keeps_its_traceback(farm):
    with pytest.raises(windcli.InputError, match="the function failed: KeyError") as raised:
        windcli.audit(lambda data: data["nonesuch"], farm)
    assert isinstance(raised.value.__cause__, KeyError)


def test_the_manuals_example_runs(farm):
    page = (DOCS / "how-to/audit.md").read_text("utf-8")
    names = {"windcli": windcli, "frame": farm}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    (verdict,) = names["audit"].verdicts
    assert (verdict.passed, verdict.columns, verdict.steps_ahead) == (False, ("power",), 2)


def test_among_equal_runs_each_split_is_as_likely_to_rank_first():
    rng = np.random.default_rng(0)
    trials = [distances(rng.standard_cauchy((7, 5)), 0) for _ in range(2100)]
    ranks = [round(21 * p_value(apart, 2)) for apart in trials]
    assert np.bincount(ranks)[1:].tolist() == pytest.approx([100] * 21, abs=35)
