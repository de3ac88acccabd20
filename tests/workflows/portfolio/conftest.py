import numpy as np
import pandas as pd
import pytest
import yaml

CAPACITIES = {"north": 50, "south": 120, "east": 30}


@pytest.fixture
def farms():
    """120 days of three hourly farms in MW, with a forecast wind whose error they share."""
    rng = np.random.default_rng(2)
    times = pd.date_range("2021-01-01", periods=2880, freq="h", tz="UTC")

    def smooth(alpha):
        values = pd.Series(rng.normal(size=len(times))).ewm(alpha=alpha).mean().to_numpy()
        return values / values[100:].std()

    wind, shared = 8.5 + 2 * smooth(0.05), 0.8 * smooth(0.5)
    tables = []
    for name, capacity in CAPACITIES.items():
        power = capacity / (1 + np.exp(-0.6 * (wind + shared + 0.8 * smooth(0.6) - 8.5)))
        columns = {"time": times, "farm": name, "power": power.round(3), "wind_speed": wind}
        tables.append(pd.DataFrame(columns))
    return pd.concat(tables, ignore_index=True)


@pytest.fixture
def portfolio(tmp_path, farms):
    """Write `farms` (or `table`) and a config for them with `keys` changed; return its path."""

    def write(table=None, dataset=None, **keys):
        (farms if table is None else table).to_csv(tmp_path / "farms.csv", index=False)
        own = {"path": "farms.csv", "id": "farm", "capacity": CAPACITIES, "unit": "MW"}
        config = {
            "dataset": own | {"stamps": "start", "series": "each", **(dataset or {})},
            "split": {"test_start": "2021-03-15"},
            "schedule": {"every": "12h"},
            "horizons": "1..6",
            "inputs": {"lags": 2, "future": "wind_speed"},
            "model": "linear",
            "label": "main",
        }
        (tmp_path / "farms.yaml").write_text(yaml.safe_dump(config | keys, sort_keys=False))
        return tmp_path / "farms.yaml"

    return write
