"""Nixtla's mlforecast with one LightGBM for each horizon. Runs in the peers' environment."""

import pickle
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from lightgbm import LGBMRegressor, early_stopping
from mlforecast import MLForecast
from mlforecast.lag_transforms import RollingMean, RollingStd

SETTINGS = {
    "learning_rate": 0.03,
    "min_child_samples": 100,
    "colsample_bytree": 0.5,
    "n_jobs": 1,
    "verbosity": -1,
}
VALIDATION_SHARE = 0.2


def make_features(request):
    """Row i holds what is known at the origin i. Gaps are filled, since mlforecast refuses them."""
    columns = pd.DataFrame(request["columns"]).ffill().bfill()
    times = pd.date_range(request["start"], periods=len(columns), freq="10min")
    table = columns.drop(columns="power").shift(1)
    table = table.assign(unique_id=0, ds=times, y=columns["power"])
    windows = [kind(size) for kind in (RollingMean, RollingStd) for size in (3, 6, 12, 36, 144)]
    forecaster = MLForecast(
        models=[],
        freq="10min",
        lags=[1, 2, 3, 4, 5, 6, 12],
        lag_transforms={1: windows},
        date_features=["hour"],
    )
    features = forecaster.preprocess(table, static_features=[], dropna=False)
    features = features.drop(columns=["unique_id", "ds", "y"]).shift(-1)
    # Trees on levels lose to persistence at short horizons, so they get and learn differences.
    for name in features.filter(regex="^(lag|rolling_mean|R80)").columns.drop("lag1"):
        features[name] -= features["lag1"]
    return features.to_numpy(dtype=float)


def forecast(features, power, horizon, first_test):
    now = pd.Series(power).ffill().to_numpy()
    rows = np.arange(first_test - 2 * horizon + 1)
    rows = rows[np.isfinite(power[rows] + power[rows + horizon])]
    inputs, change = features[rows], power[rows + horizon] - now[rows]
    cut = int(len(rows) * (1 - VALIDATION_SHARE))
    trial = LGBMRegressor(n_estimators=2000, **SETTINGS).fit(
        inputs[:cut],
        change[:cut],
        eval_X=inputs[cut:],
        eval_y=change[cut:],
        callbacks=[early_stopping(50, verbose=False)],
    )
    model = LGBMRegressor(n_estimators=trial.best_iteration_, **SETTINGS).fit(inputs, change)
    origins = np.arange(first_test, len(power)) - horizon
    return now[origins] + model.booster_.predict(features[origins], num_threads=1)


def main(request):
    start = time.process_time()
    features, power = make_features(request), np.array(request["columns"]["power"])
    forecasts = {
        horizon: forecast(features, power, horizon, request["first_test"]).tolist()
        for horizon in request["horizons"]
    }
    return {"forecasts": forecasts, "seconds": time.process_time() - start}


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(pickle.dumps(main(pickle.loads(Path(sys.argv[1]).read_bytes()))))
