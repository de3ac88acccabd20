import json

import numpy as np
import pytest

from windcli.forecasting.forecaster import Forecast
from windcli.forecasting.leaves.base import Leaf, LeafModel
from windcli.models import MODELS


@pytest.fixture
def planted():
    """Register a model that forecasts what `read(record, rows)` gives."""

    def plant(read):
        class Reader(Leaf):
            def fit(self, panel, rows, rng):
                return {}

            def predict(self, state, panel, rows):
                return Forecast(np.abs(read(panel.record, rows)))

        @MODELS.register("planted")
        class Planted(LeafModel):
            """Reads the record by itself."""

            leaf = Reader

    yield plant
    MODELS.remove("planted")


def power_before(hours):
    return lambda record, rows: record.values("power").take(rows.origins - hours, mode="clip")


def weather_after(hours):
    return lambda record, rows: record.at_target(
        "wind_speed_100m", rows.origins + hours, rows.targets
    )


@pytest.mark.parametrize(
    ("read", "cause"),
    [
        (power_before(2), None),
        (power_before(1), "later power"),
        (weather_after(0), None),
        (weather_after(6), "issued after the origin"),
    ],
)
def test_audit_draws_the_line_at_the_delay_and_the_time_of_issue(
    cli, day_ahead, planted, read, cause
):
    planted(read)
    schedule = {"at": "09:00", "target": "next_day", "delay": "2h"}
    result = cli("audit", day_ahead(model="planted", schedule=schedule), "--json", "--jobs", 1)
    assert result.exit_code == (1 if cause else 0), result.output
    assert not cause or cause in json.dumps(json.loads(result.stdout))


def test_every_part_passes_under_a_schedule(cli, day_ahead):
    config = day_ahead(
        schedule={"every": "6h", "delay": "3h"},
        horizons="1..9",
        dataset={"clean": ["out_of_range", "stuck"]},
        compare={
            "features": {"inputs": {"features": True}},
            "corrected": {"correction": "damped", "intervals": "conformal"},
            "parts": {"decomposition": {"name": "ssa", "window": 48}},
            "direct": {"multistep": "direct"},
        },
    )
    result = cli("audit", config, "--jobs", 1, "--origins", 2)
    assert result.exit_code == 0, result.output
