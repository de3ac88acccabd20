import numpy as np

from windcli.forecasting.columns import ForecastColumns
from windcli.forecasting.method import Method
from windcli.forecasting.paths import Paths
from windcli.forecasting.totals import total_of


def member(**columns):
    ones = dict.fromkeys(["actual", "forecast", "origin_power", "capacity"], np.ones(2))
    times = {"origin": np.array([10, 10]), "time": np.array([11, 12])}
    return ForecastColumns(ones | times | {name: np.array(own) for name, own in columns.items()})


def test_a_total_names_the_oldest_weather_and_the_last_fallback_of_its_members():
    members = {
        "north": member(weather_issued=[9, 3], source=[0, 2]),
        "south": member(weather_issued=[6, 9], source=[1, 0]),
    }
    total = total_of(members, Method(model="linear")).columns
    assert total["weather_issued"].tolist() == [6, 3]
    assert total["source"].tolist() == [1, 2]


def test_the_paths_of_each_refit_keep_their_own_draws_when_joined():
    rng, leads = np.random.default_rng(0), np.arange(3)
    quantiles = np.tile([0.0, 1.0], (3, 1))
    fits = [
        Paths([0.01, 0.99], quantiles, rng.normal(size=(3, 50)), leads, np.full(3, origin))
        for origin in (100, 200)
    ]
    expected = np.concatenate([fit.draw(20) for fit in fits])
    np.testing.assert_array_equal(Paths.joined(fits).draw(20), expected)
