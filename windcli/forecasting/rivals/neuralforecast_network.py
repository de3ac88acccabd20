"""Building, training and running a network of neuralforecast on arrays."""

import inspect
import logging
import os
import random
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import torch
from neuralforecast import models
from neuralforecast.losses.pytorch import MAE, MSE
from neuralforecast.tsdataset import TimeSeriesDataset

from windcli.core.arrays import Floats
from windcli.core.errors import InputError, suggest
from windcli.core.state import State
from windcli.forecasting.deep.isolation import isolated

_LEFT_OUT = {
    "HINT": "it reconciles the forecasts of other networks",
    "TimeLLM": "it downloads a language model",
}
_ONE_AT_A_TIME = ("Informer", "TimesNet")
"""Informer draws numbers for each batch. TimesNet finds its periods in the mean over the batch,
through which an origin would see the later ones."""

_OURS = {
    "h": "it follows from 'horizons'",
    "n_series": "each series is forecast from itself",
    "hist_exog_list": "list the columns under inputs.past",
    "futr_exog_list": "list the columns under inputs.future",
    "stat_exog_list": "a series has no static inputs",
    "loss": "set model.loss",
    "valid_loss": "set model.loss",
}
_TRAINER = {
    "accelerator": "cpu", "devices": 1, "logger": False, "enable_progress_bar": False,
    "enable_model_summary": False, "enable_checkpointing": False,
}  # fmt: skip
_VALIDATION_SHARE = 0.15


def checked_class(name: str, params: Mapping[str, Any]) -> Any:
    """Return the network's class, if it takes these parameters."""
    if name in _LEFT_OUT:
        raise InputError(f"{name} cannot be used: {_LEFT_OUT[name]}. Choose another.", ("network",))
    if name not in models.__all__:
        hint = suggest(name, [own for own in models.__all__ if own not in _LEFT_OUT])
        raise InputError(f"neuralforecast has no network named '{name}'. {hint}", ("network",))
    kind = getattr(models, name)
    # The library would hand any other key to its trainer.
    known = set(inspect.signature(kind).parameters) - {"trainer_kwargs"}
    for key in params:
        if key in _OURS:
            raise InputError(f"remove this key: {_OURS[key]}.", ("params", key))
        if key not in known:
            hint = suggest(key, sorted(known - _OURS.keys()))
            raise InputError(f"{name} has no parameter '{key}'. {hint}", ("params", key))
    return kind


class NeuralForecastNetwork:
    """Its tables have the target, then `past` columns, then `weather` columns, all as z-scores."""

    def __init__(
        self, name: str, params: Mapping[str, Any], loss: str, steps: int, past: int, weather: int
    ) -> None:
        kind, self._name = checked_class(name, params), name
        lists = {
            "hist_exog_list": [f"past{place}" for place in range(past)],
            "futr_exog_list": [f"weather{place}" for place in range(weather)],
        }
        self._columns = ["y", *lists["hist_exog_list"], *lists["futr_exog_list"], "available_mask"]
        own: dict[str, Any] = {key: names for key, names in lists.items() if names}
        if kind.MULTIVARIATE:
            own["n_series"] = 1
        if name != "DeepAR":
            own |= {key: {"mse": MSE, "mae": MAE}[loss]() for key in ("loss", "valid_loss")}
        with self._calling():
            self._module = kind(h=steps, **params, **own, **_TRAINER)

    @property
    def history_rows(self) -> int:
        module = self._module
        return module.inference_input_size if module.RECURRENT else module.input_size

    def fit(self, tables: Sequence[Floats]) -> tuple[State, State]:
        """Learn from a table of (steps, columns) for each series. Return the weights and facts."""
        module, stops_early = self._module, self._module.early_stop_patience_steps > 0
        held = max(module.h, int(_VALIDATION_SHARE * len(tables[0]))) if stops_early else 0
        data = _masked(np.stack(tables))
        with self._calling():
            if module.MULTIVARIATE and len(tables) > 1:
                raise ValueError("it is built for one series, and 'global' gives it several")
            module.fit(self._dataset(data), val_size=held)
        weights = {name: values.numpy().copy() for name, values in module.state_dict().items()}
        count = sum(each.numel() for each in module.parameters())
        return weights, {"parameters": count, "steps": len(module.train_trajectories)}

    def load(self, weights: State) -> None:
        try:
            self._module.load_state_dict({k: torch.tensor(v) for k, v in weights.items()})
        except (RuntimeError, TypeError, ValueError) as error:
            raise InputError(
                f"the stored weights do not fit this neuralforecast's {self._name}. Fit it again."
            ) from error

    def predict(self, windows: Floats) -> Floats:
        """Return (origins, steps) from (origins, history + steps, columns)."""
        data = _masked(windows)
        parts = data[:, None] if self._name in _ONE_AT_A_TIME else [data]
        with self._calling():
            return np.concatenate([self._predict(part) for part in parts]).astype(float)

    def _predict(self, windows: Floats) -> Floats:
        """Forecast the windows end to end, so that each has the weather known at its origin."""
        count, length, _ = windows.shape
        self._module.set_test_size(count * length - self.history_rows)
        dataset = self._dataset(windows.reshape(1, count * length, -1))
        return self._module.predict(dataset, step_size=length)[:, 0].reshape(count, -1)

    def _dataset(self, data: Floats) -> Any:
        series, steps, _ = data.shape
        starts = np.arange(series + 1) * steps
        return TimeSeriesDataset(data.reshape(series * steps, -1), self._columns, starts, y_idx=0)

    @contextmanager
    def _calling(self) -> Iterator[None]:
        try:
            with isolated(0), _without_traces():
                yield
        except MemoryError:
            raise
        except Exception as error:
            # The library raises plain exceptions for settings that do not go together.
            cause = str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__
            raise InputError(
                f"{self._name} does not run with these settings ({cause}). Change model.params, "
                "inputs.lags or the horizons."
            ) from error


def _masked(tables: Floats) -> Floats:
    """Fill the gaps of (tables, steps, columns) with the value before, or else with the mean, and
    add the library's mask, which keeps a filled target out of the loss."""
    steps = np.arange(tables.shape[1])[:, None]
    newest = np.maximum.accumulate(np.where(np.isnan(tables), 0, steps), axis=1)
    filled = np.nan_to_num(np.take_along_axis(tables, newest, axis=1))
    return np.concatenate([filled, np.isfinite(tables[..., :1])], axis=2, dtype=np.float32)


@contextmanager
def _without_traces() -> Iterator[None]:
    """Lightning logs each step, and seeds Python, NumPy and the environment for everyone."""
    loggers = [logging.getLogger(name) for name in ("pytorch_lightning", "lightning_fabric")]
    levels, variables = [own.level for own in loggers], dict(os.environ)
    python, numpy = random.getstate(), np.random.get_state()  # noqa: NPY002
    try:
        for own in loggers:
            own.setLevel(logging.ERROR)
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        for own, level in zip(loggers, levels, strict=True):
            own.setLevel(level)
        for name in os.environ.keys() - variables.keys():
            del os.environ[name]
        os.environ.update(variables)
        random.setstate(python)
        np.random.set_state(numpy)  # noqa: NPY002
