"""Nixtla's neuralforecast with its LSTM. Runs in the peers' environment."""

import logging
import pickle
import sys
import time
import warnings
from pathlib import Path

import pandas as pd
from neuralforecast import NeuralForecast
from neuralforecast.losses.pytorch import MSE
from neuralforecast.models import LSTM

QUIET = {"enable_progress_bar": False, "enable_model_summary": False, "logger": False}


def main(request):
    """`forecasts` is (origins, leads), from the last training row on."""
    start = time.process_time()
    power, first, leads = pd.Series(request["power"]), request["first_test"], request["leads"]
    centre, spread = power[:first].mean(), power[:first].std()
    table = pd.DataFrame(
        {
            "unique_id": 0,
            "ds": power.index,
            "y": (power.ffill().bfill() - centre) / spread,
            "available_mask": power.notna().astype(float),
        }
    )
    model = LSTM(h=leads, loss=MSE(), accelerator="cpu", **request["settings"], **QUIET)
    made = NeuralForecast([model], freq=1).cross_validation(
        table,
        n_windows=None,
        val_size=int(request["validation"] * first),
        test_size=len(power) - first,
    )
    forecasts = made.sort_values(["cutoff", "ds"])["LSTM"].to_numpy(float).reshape(-1, leads)
    return {
        "forecasts": (centre + spread * forecasts).tolist(),
        "seconds": time.process_time() - start,
    }


if __name__ == "__main__":
    logging.disable(logging.INFO)
    warnings.simplefilter("ignore")
    Path(sys.argv[2]).write_bytes(pickle.dumps(main(pickle.loads(Path(sys.argv[1]).read_bytes()))))
