"""Each adapter beside its library, called directly, on the bundled farm."""

import logging
import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness import Row, cpu_seconds, print_rows
from windcli.core.arrays import Floats
from windcli.datasets.cleaning import Cleaning
from windcli.datasets.loading import load_records
from windcli.datasets.panel import Panel
from windcli.datasets.settings import DatasetSettings
from windcli.forecasting.backtest import Backtest
from windcli.forecasting.method import Method
from windcli.forecasting.schedule import Schedule
from windcli.forecasting.split import Split

FARM = DatasetSettings(name="la_haute_borne", start="2015-07-01", end="2015-10-20")
LAGS, CONTEXT, STEPS, TURNS = 24, 512, 12, 4
PATCH_TST = {
    "max_steps": 30, "windows_batch_size": 256, "hidden_size": 32, "n_heads": 4, "patch_len": 8,
    "random_seed": 1,
}  # fmt: skip
METHOD = (
    f"One thread; the least processor time of {TURNS} turns each, without imports and the loading "
    "of weights. windcli's time is that of a whole backtest, from the series to the forecast "
    "table. The library gets arrays, and its forecasts are clipped to the same range. ARIMA and "
    "XGBoost forecast one step, for which statsmodels has a call that serves all origins"
)

Direct = Callable[[Floats, int], Floats]
"""From the power and the count of training rows to (origins, steps), from the last of those on."""


def windows(power: Floats, ends: range, length: int) -> Floats:
    return np.lib.stride_tricks.sliding_window_view(power, length)[np.array(ends) - length + 1]


def direct_chronos(weights: str) -> Direct:
    import torch
    from chronos import BaseChronosPipeline, Chronos2Pipeline

    pipeline = BaseChronosPipeline.from_pretrained(weights)

    def forecast(power: Floats, trained: int) -> Floats:
        contexts = torch.tensor(windows(power, range(trained - 1, len(power) - 1), CONTEXT)).float()
        if isinstance(pipeline, Chronos2Pipeline):
            made = pipeline.predict(contexts[:, None], STEPS)
        else:
            made = [pipeline.predict(batch, STEPS) for batch in contexts.split(256)]
        return torch.cat(made).mean(dim=1).numpy()

    return forecast


def direct_arima(power: Floats, trained: int) -> Floats:
    from statsmodels.tsa.arima.model import ARIMA

    fitted = ARIMA(power[:trained], order=(2, 0, 1)).fit()
    return fitted.extend(power[trained:]).predict()[:, None]


def direct_xgboost(power: Floats, trained: int) -> Floats:
    from xgboost import XGBRegressor

    inputs, target = windows(power, range(LAGS - 1, len(power) - 1), LAGS)[:, ::-1], power[LAGS:]
    rows = trained - LAGS
    low, high = target[:rows].min(), target[:rows].max()
    scaled = (target[:rows] - (low + high) / 2) / ((high - low) / 2)
    made = XGBRegressor(n_jobs=1).fit(inputs[:rows], scaled).predict(inputs[rows:])
    return (made.astype(float) * (high - low) / 2 + (low + high) / 2)[:, None]


def direct_patch_tst(power: Floats, trained: int) -> Floats:
    from neuralforecast import NeuralForecast
    from neuralforecast.losses.pytorch import MSE
    from neuralforecast.models import PatchTST

    logging.getLogger("pytorch_lightning").setLevel(logging.ERROR)
    mean, spread = power[:trained].mean(), power[:trained].std()
    # The last origins' steps reach beyond the series.
    values = np.pad((power - mean) / spread, (0, STEPS - 1))
    frame = pd.DataFrame({"unique_id": 0, "ds": np.arange(len(values)), "y": values})
    quiet = {"logger": False, "enable_progress_bar": False, "accelerator": "cpu"}
    library = NeuralForecast([PatchTST(STEPS, LAGS, loss=MSE(), **PATCH_TST, **quiet)], freq=1)
    made = library.cross_validation(frame, n_windows=None, test_size=len(values) - trained)
    return made["PatchTST"].to_numpy().reshape(-1, STEPS) * spread + mean


def compare(work: str, model: dict[str, Any], direct: Direct, origins: int, steps: int) -> Row:
    (record,) = load_records(FARM).values()
    # Gaps are closed, since each library would need other code to bridge them.
    record = replace(record, frame=record.frame[["power"]].ffill())
    power, trained = record.values("power"), len(record) - origins
    split = Split(test=str(origins - steps + 1))
    schedule = Schedule(tuple(range(1, steps + 1)), "joint" if steps > 1 else "direct", split)
    method = Method.model_validate({"model": model, "inputs": {"lags": LAGS}})
    backtest = Backtest(method, schedule, Cleaning(), 1, 1)
    sides = (
        lambda: backtest.run(Panel.of(record))[0].forecasts.columns,
        lambda: direct(power, trained),
    )
    turns = [[cpu_seconds(side, repeats=1) for side in sides] for _ in range(TURNS)]
    ours, theirs = np.min([[seconds for seconds, _ in turn] for turn in turns], axis=0)
    table, made = (result for _, result in turns[0])
    expected = made[table["origin"] - trained + 1, table["time"] - table["origin"] - 1]
    expected = expected.clip(min(0, power[:trained].min()), record.capacity)
    difference = np.abs(table["forecast"] - expected).max() / record.capacity
    return Row(
        work=f"{work}: {origins:,} origins, {steps} step{'s' * (steps > 1)} ahead",
        ours=f"{ours:.2f} s",
        peer=f"{theirs:.2f} s",
        ratio=f"{ours / theirs:.2f} times the library's time",
        agreement=f"within {difference:.0e} of capacity",
        method=METHOD,
    )


def measure() -> list[Row]:
    warnings.simplefilter("ignore")
    rows = []
    for weights, origins in (("amazon/chronos-bolt-tiny", 256), ("amazon/chronos-2", 16)):
        model = {"name": "chronos", "weights": weights, "context": CONTEXT}
        work = f"`{weights}`, context {CONTEXT}"
        rows.append(compare(work, model, direct_chronos(weights), origins, STEPS))
    patch_tst = {"name": "neuralforecast", "network": "PatchTST", "params": PATCH_TST}
    return [
        *rows,
        compare("`arima`", {"name": "arima"}, direct_arima, 4000, 1),
        compare(f"`xgboost`, {LAGS} lags", {"name": "xgboost"}, direct_xgboost, 4000, 1),
        compare("A small PatchTST, 30 training steps", patch_tst, direct_patch_tst, 4000, STEPS),
    ]


if __name__ == "__main__":
    print_rows(measure())
