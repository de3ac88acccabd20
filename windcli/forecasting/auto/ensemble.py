"""The learners of each fold. They forecast standardised departures from a simple forecast."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.core.state import Stored
from windcli.forecasting.auto.network import (
    LEVELS,
    Layers,
    NetworkSettings,
    run_network,
    train_network,
)
from windcli.models.algebra import solve_ridge
from windcli.models.lightgbm import grow_on_parts, predict_trees

LEARNERS = ("anchor", "ridge", "trees", "network")

Folds = list[tuple[Mask, Mask]]
"""The training and the validation samples of each fold."""

_RIDGE = 100.0
_BIN_ROWS = 5000
_TREES = {"objective": "huber", "num_leaves": 24, "extra_trees": True}
_LEAST_COLUMNS_PER_TREE = 6


@dataclass(frozen=True)
class Preset:
    """The learners' hyperparameters for one kind of task."""

    network: NetworkSettings
    trees: int
    huber: float
    """In standard deviations of the target. A weather forecast misses some hours altogether, and
    trees must not chase those; changes over minutes are skewed, and need the mean."""

    tree_rate: float
    column_share: float
    bins: int = 31


FROM_WEATHER = Preset(NetworkSettings(), 500, 0.2, 0.1, 0.12)
"""For forecasts that know no recent power."""

FROM_RUNS = Preset(NetworkSettings(900, weight_decay=2, input_noise=0.7), 400, 0.7, 0.08, 0.1)
"""For many leads from weather and recent power. Its rows repeat, so it needs more restraint."""


def from_power(lead: float) -> Preset:
    """Return the learners' settings for a forecast from the recent power, at this lead.

    Longer leads get more restraint. Neighbouring rows then share their errors, so they hold less
    information.
    """
    far = min(1.0, float(np.log(lead) / np.log(12)))
    rate, decay, dropout = 8e-3 - 2e-3 * far, 1 + 0.5 * far, 0.2 + 0.15 * far
    network = NetworkSettings(600, rate, decay, dropout, 0.1 + 0.1 * far)
    trees = round(120 - 40 * far)
    return Preset(network, trees, 1.5, 15 / trees, 0.25 - 0.1 * far, bins=63)


@dataclass(frozen=True)
class FoldLearners(Stored):
    """Ridge regression, and with enough rows also trees and a network."""

    weights: Floats
    intercept: Floats
    trees: str = ""
    network: Layers | None = None

    def run(self, inputs: Floats) -> tuple[Floats, Floats]:
        """Return the departures as (samples, outputs, learners), and the network's spread."""
        line = (inputs @ self.weights + self.intercept).reshape(len(inputs), -1)
        departures, spread = [np.zeros_like(line), line], np.zeros(len(inputs))
        if self.network:
            quantiles, means = np.split(run_network(self.network, inputs), [len(LEVELS)], axis=1)
            trees = predict_trees(self.trees, inputs)
            departures += [np.broadcast_to(trees[:, None], line.shape), means]
            spread = quantiles.std(axis=1)
        return np.stack(departures, axis=2), spread


@dataclass(frozen=True)
class Ensemble(Stored):
    leads: Indexes | None
    """The lead of each output. With None there is one output, which serves every lead."""

    members: list[FoldLearners]

    def outputs(self, leads: Indexes) -> Indexes:
        return np.zeros_like(leads) if self.leads is None else self.leads.searchsorted(leads)

    def run(self, inputs: Floats) -> tuple[Floats, Floats]:
        """Return the mean of what the folds' learners give."""
        departures, spreads = zip(*(member.run(inputs) for member in self.members), strict=True)
        return np.mean(departures, axis=0), np.mean(spreads, axis=0)

    def first_fold(self) -> Self:
        return replace(self, members=self.members[:1])


def run_ensembles(
    ensembles: list[Ensemble], inputs: Floats, samples: Indexes, leads: Indexes
) -> tuple[Floats, Floats]:
    """Return each row's departures as (rows, learners), and its spread.

    `samples` holds each row's place in `inputs`.
    """
    count = len(LEARNERS) if ensembles[0].members[0].network else 2
    departures, spread = np.full((len(leads), count), np.nan), np.zeros(len(leads))
    for own in ensembles:
        rows = np.ones(len(leads), bool) if own.leads is None else np.isin(leads, own.leads)
        used, places = np.unique(samples[rows], return_inverse=True)
        if len(used):
            found, widths = own.run(inputs if len(used) == len(inputs) else inputs[used])
            departures[rows], spread[rows] = found[places, own.outputs(leads[rows])], widths[places]
    return departures, spread


def fit_folds(
    inputs: Floats,
    target: Floats,
    floor: Floats,
    folds: Folds,
    preset: Preset | None,
    rng: np.random.Generator,
) -> tuple[list[FoldLearners], Floats, Floats]:
    """Return each fold's learners, and what they give for the samples that they did not see.

    `target` and `floor` are (samples, outputs). Without a `preset`, only a line is fitted.
    """
    departures = np.zeros((*target.shape, len(LEARNERS) if preset else 2))
    spread, members = np.zeros(len(target)), []
    trees = _grow(inputs, target.mean(axis=1), folds, preset, rng) if preset else []
    for fold, (training, held) in enumerate(folds):
        own, wanted = inputs[training], target[training]
        member = _fit_line(own, wanted)
        if preset:
            lowest = floor[training, floor.shape[1] // 2]
            network = train_network(own, wanted, lowest, preset.network, rng)
            member = replace(member, trees=trees[fold], network=network)
        departures[held], spread[held] = member.run(inputs[held])
        members.append(member)
    return members, departures, spread


def _fit_line(inputs: Floats, target: Floats) -> FoldLearners:
    centre, level = inputs.mean(axis=0), target.mean(axis=0)
    weights = solve_ridge(inputs - centre, target - level, min(_RIDGE, len(target) / 50))
    return FoldLearners(weights, level - centre @ weights)


def _grow(
    inputs: Floats, target: Floats, folds: Folds, preset: Preset, rng: np.random.Generator
) -> list[str]:
    rows, width = folds[0][0].sum(), inputs.shape[1]
    settings: dict[str, Any] = {
        "alpha": preset.huber,
        "learning_rate": preset.tree_rate,
        "feature_fraction": max(preset.column_share, min(1, _LEAST_COLUMNS_PER_TREE / width)),
        "max_bin": preset.bins,
        "bin_construct_sample_cnt": _BIN_ROWS,
        "min_data_in_leaf": int(np.clip(rows // 300, 15, 100)),
    }
    parts = [(training, int(rng.integers(2**31))) for training, _ in folds]
    return grow_on_parts(inputs, target, parts, preset.trees, **_TREES, **settings)
