from datetime import timedelta

import pytest

from windcli.datasets.units import factor

QUARTER, HOUR = timedelta(minutes=15), timedelta(hours=1)


@pytest.mark.parametrize(
    ("source", "target", "expected"),
    [
        (("kW", QUARTER), ("MW", HOUR), 0.001),
        (("MWh", QUARTER), ("MW", QUARTER), 4),
        (("kW", HOUR), ("kWh", QUARTER), 0.25),
        (("kWh", QUARTER), ("MWh", HOUR), 0.004),
        (("%", QUARTER), ("MWh", HOUR), 1),
    ],
)
def test_an_energy_is_that_of_one_step(source, target, expected):
    assert factor(*source, *target) == pytest.approx(expected)
