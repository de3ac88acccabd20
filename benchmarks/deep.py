"""`lstm` beside neuralforecast's, on the bundled farm."""

from importlib import import_module

import numpy as np

from benchmarks.harness import Row, call_peer, cpu_seconds, speed
from windcli.datasets.cleaning import Cleaning
from windcli.datasets.loading import load_records
from windcli.datasets.panel import Panel
from windcli.datasets.record import Record
from windcli.datasets.settings import DatasetSettings
from windcli.forecasting.backtest import Backtest
from windcli.forecasting.method import Method
from windcli.forecasting.schedule import Schedule
from windcli.forecasting.split import Split

FARM = DatasetSettings(name="la_haute_borne", start="2014-09-01", end="2015-03-31")
SPLIT = Split(test_start="2015-01-01")
LAGS = 24
OURS = Method.model_validate({"model": "lstm", "inputs": {"lags": LAGS}})
THEIRS = {
    "input_size": LAGS,
    "encoder_n_layers": 1,
    "encoder_hidden_size": OURS.model.hidden,
    "decoder_hidden_size": OURS.model.hidden,
    "windows_batch_size": OURS.model.batch,
    "early_stop_patience_steps": OURS.model.patience,
    "learning_rate": 0.005,
    "scaler_type": "identity",
}
METHOD = (
    "Fitting on four months of the bundled farm and forecasting the next three, from one seed. "
    "Both read 24 lags with one layer of 32 units, have the same batches and step size, and stop "
    "early on the last 15% of the training rows."
)


def compare(record: Record) -> Row:
    first = SPLIT.first_test_row(record)
    request = {"power": record.values("power"), "first_test": first, "leads": 1}
    peer = call_peer(
        "neuralforecast_lstm", request | {"validation": OURS.model.validation, "settings": THEIRS}
    )
    backtest = Backtest(OURS, Schedule((1,), "direct", SPLIT), Cleaning(), 1, 1)
    seconds, result = cpu_seconds(lambda: backtest.run(Panel.of(record)), repeats=1)
    table, made = result[0].forecasts.columns, np.array(peer["forecasts"])
    origin, lead = table["origin"] - first + 1, table["time"] - table["origin"]
    shared = (origin >= 0) & (origin < len(made)) & np.isfinite(table["actual"])
    floor = min(0.0, np.nanmin(record.values("power")[:first]))
    forecasts = (
        table["forecast"][shared],
        made[origin[shared], lead[shared] - 1].clip(floor, record.capacity),
        table["origin_power"][shared],
    )
    errors = np.sqrt(np.mean((forecasts - table["actual"][shared]) ** 2, axis=1))
    ours, theirs = 100 * (1 - errors[:2] / errors[2])
    return Row(
        work="An LSTM, one step ahead",
        ours=f"{seconds:.1f} s",
        peer=f"neuralforecast: {peer['seconds']:.1f} s",
        ratio=speed(seconds, peer["seconds"]),
        agreement=f"Skill {ours:.1f}% against {theirs:.1f}%",
        method=METHOD,
    )


def measure() -> list[Row]:
    import_module("windcli.forecasting.deep.training")
    (record,) = load_records(FARM).values()
    return [compare(record)]
