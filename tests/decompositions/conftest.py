import numpy as np
import pandas as pd
import pytest

from windcli.core.shipped import DATA_FOLDER


@pytest.fixture(scope="session")
def power():
    """Turbine R80711's power in kW, in 2014, without its missing values."""
    table = pd.read_parquet(DATA_FOLDER / "la_haute_borne.parquet", columns=["id", "power"])
    values = table.loc[table["id"] == "R80711", "power"].dropna().to_numpy(float)[:52_560]
    values.flags.writeable = False
    return values


@pytest.fixture(scope="session")
def windows(power):
    return np.lib.stride_tricks.sliding_window_view(power, 256)[::4000]
