"""AutoGluon's time series predictor on all farms of GEFCom2012. Runs in its own environment."""

import pickle
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from autogluon.timeseries import TimeSeriesDataFrame, TimeSeriesPredictor
from gefcom_wind import issued_at, of_all_ages, with_features

LEADS, HISTORY = 48, pd.Timedelta(days=60)
# Left to share so little time among more models, it finishes none that reads the weather.
TREES = {"learning_rate": 0.1, "num_boost_round": 200, "ag.early_stop": 200, "num_threads": 1}
MODELS = {
    "SeasonalNaive": {"n_jobs": 1},
    "DirectTabular": {
        "target_scaler": None,
        "lags": [1, 2, 3, 6, 12, 24, 48],
        "model_hyperparameters": TREES,
    },
}


def stacked(tables):
    table = pd.concat(tables, names=["item_id", "timestamp"])
    farms = pd.DataFrame({"item_id": list(tables), "farm": pd.Categorical(list(tables))})
    return TimeSeriesDataFrame(table.tz_localize(None, level="timestamp"), static_features=farms)


def main(request):
    power, weather = (pd.read_parquet(request[name]) for name in ("power", "weather"))
    origins, levels = pd.to_datetime(request["origins"]), request["levels"]
    start = time.process_time()
    runs = {farm: with_features(own.drop(columns="farm")) for farm, own in weather.groupby("farm")}
    # Up to an origin, every target's runs have been issued, whatever their age.
    past = {
        farm: of_all_ages(runs[farm]).reindex(power.index).ffill().assign(target=power[farm])
        for farm in power
    }
    predictor = TimeSeriesPredictor(
        prediction_length=LEADS,
        freq="h",
        known_covariates_names=list(runs[power.columns[0]]),
        quantile_levels=levels,
        verbosity=0,
    ).fit(
        stacked({farm: table[: origins[0]] for farm, table in past.items()}),
        hyperparameters=MODELS,
        time_limit=request["seconds"],
        num_val_windows=4,
        refit_every_n_windows=None,
    )
    seconds, made = time.process_time() - start, []
    if "DirectTabular" not in predictor.model_names():
        sys.exit("AutoGluon ran out of time before its trees were grown. Use an idle machine.")
    for origin in origins:
        history = stacked({farm: own[origin - HISTORY : origin] for farm, own in past.items()})
        ahead = stacked({farm: issued_at(runs[farm], [origin]) for farm in power})
        forecast = predictor.predict(history, known_covariates=ahead)
        made.append([forecast.loc[farm][["mean", *map(str, levels)]] for farm in power])
    return {"seconds": seconds, "forecasts": np.array(made).swapaxes(0, 1).tolist()}


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(pickle.dumps(main(pickle.loads(Path(sys.argv[1]).read_bytes()))))
