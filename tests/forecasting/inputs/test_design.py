from datetime import timedelta

import numpy as np

from windcli.datasets.panel import Panel
from windcli.datasets.record import Record
from windcli.forecasting.inputs.design import lag_design
from windcli.forecasting.inputs.settings import Inputs
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.schedule import Schedule


def test_lags_come_newest_first_and_a_sequence_oldest_first(farm):
    record = Record(farm.set_index("time"), timedelta(minutes=10))
    panel = KnownPanel.of(Panel.of(record), [""], Schedule((2,)), slice(0, 40))
    inputs = Inputs(lags=4, past="wind_speed", past_lags=4)
    design = lag_design(panel, inputs, panel.schedule.from_origins(np.array([50])))
    history = farm.loc[47:50, ["power", "wind_speed"]].to_numpy()
    assert np.array_equal(design.values[0, :4], history[::-1, 0])
    assert np.array_equal(design.sequence()[0], history)
