import pandas as pd
import pytest

import windcli


@pytest.fixture
def audited_and_saved(cli, day_ahead):
    """Check that a day-ahead method passes the audit, and predicts live as in its backtest."""

    def check(**keys):
        config = day_ahead(split={"test_start": "2021-04-08"}, repeats=1, **keys)
        table = windcli.run(config, jobs=1).forecasts.query("method == 'main'")
        result = cli("audit", config, "--origins", 1, "--jobs", 1)
        assert result.exit_code == 0, result.output
        assert cli("fit", config, "--out", "m", "--jobs", 1).exit_code == 0
        origin = table["origin"].iloc[50]
        expected = table[table["origin"] == origin]
        words = ["--weather", "runs.csv", "--origin", origin, "--out", "f.csv"]
        result = cli("predict", "m", "farm.csv", *words)
        assert result.exit_code == 0, result.output
        assert len(expected) == 24
        found = pd.read_csv("f.csv")["forecast"].to_numpy()
        assert found == pytest.approx(expected["forecast"].to_numpy(), abs=0.02)
        assert found.std() > 0

    return check
