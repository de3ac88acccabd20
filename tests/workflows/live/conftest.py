import pandas as pd
import pytest

NINE = pd.Timestamp("2021-03-20 09:00", tz="Europe/Paris")
HOUR = pd.Timedelta("1h")


@pytest.fixture
def morning(cli, wind_park):
    """Run `predict` on the files as they stand at `time`."""

    def predict(*flags, time=NINE, late=0, weather_late=0, change=lambda *files: files):
        scada, weather = change(*wind_park)
        scada[scada["time"] <= time - (1 + late) * HOUR].to_csv("now.csv", index=False)
        weather[weather["issued"] <= time - weather_late * HOUR].to_csv("new.csv", index=False)
        return cli("predict", "farm.model", "now.csv", "--weather", "new.csv", *flags)

    return predict


@pytest.fixture
def fitted(cli, day_ahead):
    def fit(**keys):
        config = day_ahead(**keys)
        result = cli("fit", config, "--out", "farm.model", "--jobs", 1)
        assert result.exit_code == 0, result.output
        return config

    return fit
