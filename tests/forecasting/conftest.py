import pytest

import windcli


@pytest.fixture
def run(write_config):
    """Run a config on `farm` (or `table`) in this process, with `main` as its method's label."""
    return lambda table=None, **keys: windcli.run(write_config(table, label="main", **keys), jobs=1)


@pytest.fixture
def forecasts(run):
    """One method's rows of the forecast table."""

    def of(table=None, method="main", **keys):
        rows = run(table, **keys).forecasts
        return rows[rows["method"] == method].reset_index(drop=True)

    return of
