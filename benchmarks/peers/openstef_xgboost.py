"""OpenSTEF's XGBoost workflow on each farm of GEFCom2012. Runs in OpenSTEF's environment."""

import logging
import pickle
import sys
import time
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from gefcom_wind import issued_at, of_all_ages, with_features
from openstef_core.datasets import TimeSeriesDataset
from openstef_core.types import LeadTime, Q
from openstef_models.models.forecasting.xgboost_forecaster import XGBoostHyperParams
from openstef_models.presets import ForecastingWorkflowConfig, create_forecasting_workflow
from openstef_models.transforms.postprocessing import ConformalizedQuantileCalibrator

HOUR = timedelta(hours=1)
# These did best on the second half of 2010.
HORIZONS = (3, 48)
TREES = {"n_estimators": 60, "learning_rate": 0.2, "max_depth": 4, "colsample_bytree": 0.5}
MAX_DAY_LAGS = 2


def dataset(runs, power):
    """For each horizon, a row for each target. `runs` has one forecast of each target."""
    table = runs.reindex(power.index).assign(load=power)
    parts = [table.assign(horizon=hours * HOUR) for hours in HORIZONS]
    return TimeSeriesDataset(pd.concat(parts), HOUR)


def fit(data, levels):
    config = ForecastingWorkflowConfig(
        model_id="farm",
        model="xgboost",
        quantiles=[Q(level) for level in levels],
        sample_interval=HOUR,
        horizons=[LeadTime(hours * HOUR) for hours in HORIZONS],
        xgboost_hyperparams=XGBoostHyperParams(**TREES),
        max_day_lags=MAX_DAY_LAGS,
        # A calm day is no broken meter.
        flatliner_threshold=timedelta(days=14),
        mlflow_storage=None,
    )
    workflow = create_forecasting_workflow(config)
    held_out = workflow.fit(data).input_data_val
    # As a step of the workflow it would be fitted to the training rows, and keep the band narrow.
    calibrator = ConformalizedQuantileCalibrator()
    forecast = workflow.model.forecaster.predict(held_out)
    forecast.data["load"] = held_out.target_series.to_numpy()
    calibrator.fit(forecast)
    return workflow, calibrator


def forecast_farm(power, weather, origins, levels):
    """Return the seconds of the fit, and the quantiles as (origins, leads, levels)."""
    start, runs = time.process_time(), with_features(weather)
    workflow, calibrator = fit(dataset(of_all_ages(runs), power[: origins[0]]), levels)
    seconds = time.process_time() - start

    # A row reads no power that is newer than its horizon, so one call serves all origins.
    issued = issued_at(runs, origins)
    data = dataset(issued, power[origins[0] - timedelta(days=14) :])
    made = calibrator.transform(workflow.predict(data, forecast_start=origins[0])).quantiles_data
    made = made.loc[issued.index].to_numpy().reshape(len(issued), len(HORIZONS), len(levels))
    own = made[np.arange(len(issued)), np.searchsorted(HORIZONS, issued["lead"])]
    return seconds, np.sort(own).reshape(len(origins), -1, len(levels))


def main(request):
    power, weather = (pd.read_parquet(request[name]) for name in ("power", "weather"))
    origins, levels = pd.to_datetime(request["origins"]), request["levels"]
    reply = {"seconds": 0, "forecasts": []}
    for farm in power:
        runs = weather[weather["farm"] == farm].drop(columns="farm")
        seconds, quantiles = forecast_farm(power[farm], runs, origins, levels)
        reply["seconds"] += seconds
        median = quantiles[..., [levels.index(0.5)]]
        reply["forecasts"].append(np.concatenate([median, quantiles], axis=2).tolist())
    return reply


if __name__ == "__main__":
    # It warns at each step of the radiation and the temperature, which these files lack.
    logging.disable(logging.WARNING)
    Path(sys.argv[2]).write_bytes(pickle.dumps(main(pickle.loads(Path(sys.argv[1]).read_bytes()))))
