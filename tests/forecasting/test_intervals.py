import numpy as np
import pandas as pd
import pytest

from windcli.core.errors import InputError
from windcli.forecasting.intervals import INTERVALS
from windcli.forecasting.leaves.lube_scores import band_shapes
from windcli.metrics.intervals import interval_shape

SEARCH = {"name": "ccso", "population": 20, "evaluations": 600}


@pytest.fixture
def changing_noise():
    """Power whose noise grows with its level, and triples once the test starts."""
    rng = np.random.default_rng(1)
    rows = np.arange(9000)
    level = 1000 + 700 * np.sin(rows / 40)
    noise = rng.normal(size=len(rows)) * level / 100 * np.where(rows < 4000, 1, 3)
    return pd.DataFrame(
        {
            "time": pd.date_range("2020-01-01", periods=len(rows), freq="10min"),
            "power": level + noise,
        }
    )


@pytest.mark.parametrize("name", list(INTERVALS))
def test_every_band_is_ordered_in_range_and_beside_a_constant_one(run, name):
    band = {"name": name, "level": 0.8}
    results = run(dataset={"capacity": 2000}, model="elm", optimizer=SEARCH, intervals=band)
    rows = results.forecasts.query("method == 'main'")
    assert (rows["lower"] <= rows["upper"]).all()
    assert rows["lower"].min() >= 0
    assert (rows["upper"] <= rows["capacity"]).all()
    assert list(results.metrics.dropna(subset="picp")["method"]) == ["main", "persistence"]


def test_the_baseline_band_is_two_quantiles_of_the_training_changes(forecasts, farm):
    rows = forecasts(dataset={"capacity": 2000}, method="persistence", intervals="constant")
    below, above = farm["power"][:1152].diff().quantile([0.05, 0.95])
    np.testing.assert_allclose(rows["lower"], (rows["origin_power"] + below).clip(lower=0))
    np.testing.assert_allclose(rows["upper"], (rows["origin_power"] + above).clip(upper=2000))


def test_conformal_regains_its_coverage_when_the_errors_grow(run, changing_noise):
    results = run(
        changing_noise,
        dataset={"capacity": 3000},
        split={"test": 5000},
        intervals="conformal",
        compare={"static": {"intervals": {"rate": 0}}},
    )
    late = results.forecasts.query("time >= '2020-02-05'")
    coverage = late["actual"].between(late["lower"], late["upper"]).groupby(late["method"]).mean()
    assert coverage["main"] == pytest.approx(0.9, abs=0.01)
    assert coverage["static"] < 0.7
    rows = results.forecasts.query("method == 'main'")
    width = rows["upper"] - rows["lower"]
    assert width[rows["forecast"] > 1500].mean() > 2 * width[rows["forecast"] < 500].mean()


def test_the_feedback_follows_its_formula(forecasts):
    keys = {"horizons": [3], "dataset": {"capacity": 5000}}
    static = forecasts(intervals={"name": "conformal", "rate": 0}, **keys)
    adaptive = forecasts(intervals={"name": "conformal", "rate": 0.05}, **keys)
    missed = ~adaptive["actual"].between(adaptive["lower"], adaptive["upper"])
    expected = np.exp(0.05 * (missed - 0.1).cumsum().shift(3, fill_value=0))
    free = np.logical_and(
        *(
            (rows["lower"] > 0) & rows["forecast"].between(rows["lower"], rows["upper"], "neither")
            for rows in (static, adaptive)
        )
    )
    ratio = (adaptive["upper"] - adaptive["lower"]) / (static["upper"] - static["lower"])
    assert free.sum() > 100
    np.testing.assert_allclose(ratio[free], expected[free])


def test_the_model_is_not_fitted_to_the_calibration_rows(forecasts, farm):
    keys = {"intervals": {"name": "conformal", "calibration": 200}, "dataset": {"capacity": 2000}}
    changed = farm.copy()
    changed.loc[960:1100, "power"] = np.resize([0, 1900], 141)
    before, after = forecasts(**keys), forecasts(changed, **keys)
    assert before["forecast"].equals(after["forecast"])
    assert not before["upper"].equals(after["upper"])


def test_too_few_calibration_rows_are_refused_with_the_number_needed(run):
    with pytest.raises(InputError, match=r"95% interval needs at least 19 .* has 18"):
        run(intervals={"name": "conformal", "level": 0.95, "calibration": 18})
    assert len(run(intervals={"name": "conformal", "level": 0.95, "calibration": 19}).metrics)


def test_each_level_gets_its_own_baseline(run):
    results = run(intervals="constant", compare={"half": {"intervals": {"level": 0.5}}})
    levels = {method["label"]: method["level"] for method in results.info["methods"]}
    assert (levels["persistence"], levels["persistence 50%"]) == (0.9, 0.5)


def test_quantiles_never_cross_stay_in_range_and_are_calibrated(forecasts, changing_noise):
    rows = forecasts(
        changing_noise[:4000], dataset={"capacity": 1750}, split={"test": 1000}, quantiles=9
    )
    values = rows.filter(regex=r"^q0").to_numpy()
    assert (np.diff(values, axis=1) >= 0).all()
    assert values.min() >= 0
    assert values.max() <= rows["capacity"][0]
    below = (rows[["actual"]].to_numpy() <= values).mean(axis=0)
    np.testing.assert_allclose(below, np.arange(1, 10) / 10, atol=0.06)


def test_lube_reaches_its_level_in_training_and_improves_on_its_start(run):
    results = run(model="elm", optimizer=SEARCH, intervals="lube")
    history = results.history
    assert history["picp"].iloc[-1] >= 0.9
    assert history["best"].is_monotonic_decreasing
    assert history["best"].iloc[-1] < history["best"].iloc[0]
    np.testing.assert_allclose(history["best"], history["pinaw"] + 0.3 * history["pird"])


def test_a_batch_of_bands_is_scored_like_each_alone():
    rng = np.random.default_rng(0)
    hidden, target = rng.random((9000, 3)), rng.normal(size=9000)
    candidates = rng.normal(size=(7, 6))
    for candidate, shape in zip(candidates, band_shapes(candidates, hidden, target).T, strict=True):
        bounds = np.sort(candidate.reshape(2, 3) @ hidden.T, axis=0)
        assert shape == pytest.approx(interval_shape(target, *bounds))


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"model": "linear"}, "model: elm"), ({"model": "elm"}, "needs a single-objective optimizer")],
)
def test_lube_says_what_it_needs(run, keys, message):
    with pytest.raises(InputError, match=message):
        run(intervals="lube", **keys)


@pytest.mark.parametrize("model", ["linear", {"name": "auto", "folds": 2}])
def test_no_quantile_lies_on_the_wrong_side_of_a_bound(forecasts, farm, model):
    calm = farm.assign(power=np.where(farm["power"] < 400, -8 - farm["wind_speed"], farm["power"]))
    rows = forecasts(calm, model=model, intervals="conformal", quantiles=[0.01, 0.05, 0.1, 0.9])
    assert (rows["lower"] < 0).any()
    assert rows["q0.05"].equals(rows["lower"])
    assert (np.diff(rows[["q0.01", "lower", "q0.1", "q0.9", "upper"]]) >= 0).all()
