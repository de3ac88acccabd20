"""Loading and calling a pipeline of `chronos-forecasting`."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
import torch
from chronos import BaseChronosPipeline, ChronosBoltPipeline, ChronosPipeline
from scipy.special import ndtri
from transformers.utils import logging

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.forecasting.deep.isolation import isolated
from windcli.forecasting.inputs.sequences import History
from windcli.models.weights import Weights


@lru_cache(maxsize=2)
def load(weights: Weights) -> Any:
    folder = weights.fetch()
    if (folder / "adapter_config.json").exists():
        raise InputError(
            f"{weights.name} holds an adapter, which would load other weights. Merge it into its "
            "base model, and save that.",
            ("model", "weights"),
        )
    try:
        with _quiet(), isolated(0):
            return BaseChronosPipeline.from_pretrained(
                str(folder),
                use_safetensors=True,
                trust_remote_code=False,
                local_files_only=True,
                dtype=torch.float32,
            )
    except Exception as error:
        # Each of the three libraries that read the files raises its own kinds.
        cause = str(error).strip().partition("\n")[0]
        raise InputError(
            f"the weights in {folder} do not load ({cause}). Get them again.", ("model", "weights")
        ) from error


def predict(pipeline: Any, history: History, ahead: Floats, levels: Sequence[float]) -> Floats:
    """Return (origins, steps, 1 + levels) from a batch of windows and the weather ahead of them."""
    steps, target = ahead.shape[1], torch.tensor(history.target, dtype=torch.float32)
    with _quiet():
        if isinstance(pipeline, ChronosPipeline):
            return np.stack([_from_paths(pipeline, own, steps, levels) for own in target])
        with isolated(0):
            if isinstance(pipeline, ChronosBoltPipeline):
                made = pipeline.predict(target, steps)
            else:
                # With `cross_learning`, an origin would see the later ones of its batch.
                tasks = _tasks(history, ahead)
                made = torch.cat(pipeline.predict(tasks, steps, cross_learning=False))
    quantiles = np.sort(made.numpy().astype(float).swapaxes(1, 2), axis=2)
    # What the library calls the mean is the median.
    mean = quantiles.mean(axis=2, keepdims=True)
    return np.concatenate([mean, at_levels(quantiles, pipeline.quantiles, levels)], axis=2)


def _tasks(history: History, ahead: Floats) -> list[dict[str, Any]]:
    def named(kind: str, values: Floats) -> dict[str, Floats]:
        return {f"{kind}{place:03}": column for place, column in enumerate(values.T)}

    return [
        {
            "target": history.target[origin],
            "past_covariates": named("past", history.past[origin])
            | named("weather", history.weather[origin]),
            "future_covariates": named("weather", ahead[origin]),
        }
        for origin in range(len(ahead))
    ]


def _from_paths(pipeline: Any, target: torch.Tensor, steps: int, levels: Sequence[float]) -> Floats:
    """Return the mean and the quantiles of the paths that the first Chronos draws.

    Each origin gets the same seed, and so needs its own call.
    """
    with isolated(0):
        paths = pipeline.predict(target, steps)[0].numpy().astype(float)
    return np.column_stack([paths.mean(axis=0), *np.quantile(paths, levels, axis=0)])


def at_levels(quantiles: Floats, known: Sequence[float], levels: Sequence[float]) -> Floats:
    """Interpolate along the last axis, as the library does. Beyond the `known` levels the library
    repeats the outer quantile, so here the outer two are continued as a normal tail."""
    found = np.empty((*quantiles.shape[:-1], len(levels)))
    for place, level in enumerate(levels):
        upper = int(np.clip(np.searchsorted(known, level), 1, len(known) - 1))
        marks = np.array([known[upper - 1], known[upper], level])
        low, high, wanted = marks if known[0] <= level <= known[-1] else ndtri(marks)
        share = (wanted - low) / (high - low)
        found[..., place] = (1 - share) * quantiles[..., upper - 1] + share * quantiles[..., upper]
    return found


@contextmanager
def _quiet() -> Iterator[None]:
    """Loading draws a bar, and each batch would repeat that a far lead is forecast in stages."""
    bars = logging.is_progress_bar_enabled()
    logging.disable_progress_bar()
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "We recommend keeping prediction length")
            yield
    finally:
        if bars:
            logging.enable_progress_bar()
