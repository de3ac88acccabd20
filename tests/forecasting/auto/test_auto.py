from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from threadpoolctl import threadpool_limits

import windcli
from windcli.core.state import as_plain, dump_state
from windcli.datasets.panel import Panel
from windcli.datasets.record import Record
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.method import Method
from windcli.forecasting.schedule import Schedule

AUTO = {"name": "auto", "folds": 2}


def run(config):
    return windcli.run(config, jobs=1, plots=False)


def quantiles(results):
    table = results.forecasts
    return table[table.method == "auto"].set_index(["case", "time"]).filter(regex=r"^q0")


def facts(results):
    return next(task["facts"][0] for task in results.info["tasks"] if task["method"] == "auto")


def scores(results, name):
    return results.metrics.groupby("method")[name].mean()


def swinging(farm):
    """Return a power that swings about its mean, and the best forecast that there is of it.

    Persistence has about three times the error of that forecast, and the mean 1.7 times.
    """
    noise = np.random.default_rng(0).normal(0, 100, len(farm))
    swings = pd.Series(lfilter([1], [1, 0.8], noise))
    return farm[["time"]].assign(power=1000 + swings), 1000 - 0.8 * swings.shift()


def assert_nearly_as_good_as(best, results):
    rows = results.forecasts.query("method == 'auto'")
    least = np.sqrt(np.mean((rows["actual"] - best[-len(rows) :].to_numpy()) ** 2))
    assert scores(results, "rmse")["auto"] == pytest.approx(least, rel=0.05)


def test_auto_beats_persistence_and_its_quantiles_cover_and_never_cross(write_config):
    inputs = {"future": ["forecast_wind_speed"]}
    results = run(write_config(model=AUTO, inputs=inputs, horizons=[6], quantiles=19))
    assert scores(results, "skill")["auto"] > 30
    assert sum(facts(results)["weights"].values()) == pytest.approx(1, abs=1e-3)
    assert (np.diff(quantiles(results), axis=1) >= 0).all()
    table = results.forecasts.query("method == 'auto'")
    assert 0.8 < table.actual.between(table["q0.05"], table["q0.95"]).mean() < 0.98


@pytest.mark.parametrize(
    ("rows", "learners"),
    [(50, ["anchor", "ridge"]), (600, ["anchor", "ridge", "trees", "network"])],
)
def test_time_and_power_suffice_and_few_rows_get_a_line(write_config, farm, rows, learners):
    table, best = swinging(farm[:rows])
    results = run(write_config(table, model=AUTO, split={"test": 0.2}, quantiles=3))
    assert list(facts(results)["weights"]) == learners
    assert_nearly_as_good_as(best, results)
    assert quantiles(results).notna().all(axis=None)


@pytest.mark.parametrize("rows", [60, 500])
def test_constant_power_is_forecast_as_it_is(write_config, farm, rows):
    table = farm[:rows].assign(power=700.0)
    config = write_config(table, {"capacity": 2000}, model=AUTO, split={"test": 0.2}, quantiles=3)
    results = run(config)
    np.testing.assert_allclose(results.forecasts.query("method == 'auto'").forecast, 700, atol=1)
    np.testing.assert_allclose(quantiles(results), 700, atol=1)


@pytest.mark.parametrize("model", ["linear", "lightgbm"])
def test_other_models_can_use_the_features(write_config, farm, model):
    noise = np.random.default_rng(0).normal(0, 100, len(farm))
    table = farm.assign(power=np.where(farm.time.dt.hour % 12 < 6, 1500, 500) + noise)
    compare = {"with": {"inputs": {"features": True}}}
    inputs = {"lags": 1}
    config = write_config(
        table, model=model, label="without", inputs=inputs, horizons=[18], compare=compare
    )
    errors = scores(run(config), "rmse")
    assert errors["with"] < 0.7 * errors["without"]


def test_a_fit_is_the_same_on_any_threads(farm):
    panel = Panel.of(Record(farm.set_index("time"), timedelta(minutes=10)))
    known = KnownPanel.of(panel, [""], Schedule((3,)), slice(10, 700))
    method = Method.model_validate({"model": AUTO, "inputs": {"future": ["forecast_wind_speed"]}})

    def fit(threads):
        with threadpool_limits(threads):
            state = method.leaf.fit(known, known.training_rows(), np.random.default_rng(0))
        return dump_state(as_plain(state))

    assert fit(1) == fit(2)


def zones():
    """Five months at two zones, in the columns of GEFCom2014."""
    rng = np.random.default_rng(0)
    times = pd.date_range("2011-11-01 06:00", "2012-04-01", freq="6h")
    wind = rng.normal(0, 6, (2, len(times)))
    tables = []
    for zone in (1, 2):
        east, north = wind + rng.normal(size=wind.shape)
        power = (np.hypot(*wind) / 14) ** 2 + rng.normal(0, 0.03, len(times))
        columns = {"U10": 0.7 * east, "V10": 0.6 * north, "U100": east, "V100": north}
        tables.append(
            pd.DataFrame(
                {"ZONEID": zone, "TIMESTAMP": times, "TARGETVAR": power.clip(0, 1), **columns}
            )
        )
    return pd.concat(tables, ignore_index=True)


def test_a_months_power_changes_only_the_quantiles_of_later_months(tmp_path):
    def forecast(table):
        table.to_csv(tmp_path / "zones.csv", index=False)
        overrides = [
            f"dataset.path={tmp_path / 'zones.csv'}",
            "split.test_start=2012-02-01 06:00",
            "repeats=1",
            "model.folds=2",
        ]
        return windcli.run("gefcom2014", overrides=overrides, jobs=1, plots=False)

    table = zones()
    results = forecast(table)
    assert scores(results, "pinball")["auto"] < 0.5 * scores(results, "pinball")["new_reference"]
    february = table.TIMESTAMP.between("2012-02-01 06:00", "2012-03-01 00:00")
    table.loc[february, "TARGETVAR"] = 1 - table.TARGETVAR
    before, after = quantiles(results), quantiles(forecast(table))
    early = before.index.get_level_values("time") <= "2012-03-01 00:00"
    assert before[early].shape == (2 * 29 * 4, 99)
    assert before[early].equals(after[early])
    assert (before[~early] != after[~early]).any(axis=1).all()


def test_a_column_of_power_without_times_suffices(tmp_path, farm):
    table, best = swinging(farm[:500])
    table[["power"]].to_csv(tmp_path / "power.csv", index=False)
    results = run({"dataset": {"path": str(tmp_path / "power.csv")}, "model": AUTO})
    assert facts(results)["inputs"] > 6
    assert_nearly_as_good_as(best, results)
