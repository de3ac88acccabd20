"""What a model is, and how a tunable one offers itself to an optimizer."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, ClassVar, Literal

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.settings import Component
from windcli.core.state import State

SearchSpace = Mapping[str, Mapping[str, Any] | list[Any]]
"""For each setting a list of choices, or a range like `{"from": 0.1, "to": 100, "log": True}`."""

Reading = Literal["inputs", "sequences", "network", "origin_power", "wind_speed"]


class Model(Component):
    """Learns a target from a matrix of inputs. Rows come in time order, and hold no NaN."""

    reads: ClassVar[Reading] = "inputs"
    """`inputs` are the config's, scaled like the target, with lags newest first. `sequences` are
    the same as (rows, steps, channels), oldest first. `network` is for a `TorchModel`. The others
    are one unscaled column."""

    pretrained: ClassVar[bool] = False
    """Whether it has learned from data that we do not know, which may hold the test period."""

    random: ClassVar[bool] = False
    """Whether the fit depends on `rng`. Only random methods are repeated."""

    clipped: ClassVar[bool] = True
    """Whether forecasts are clipped to the physical range."""

    search_space: ClassVar[SearchSpace] = {}
    """The settings that an optimizer tunes, unless the model is a `TunableModel`."""

    def short_label(self) -> str:
        """Its part of a method's label, which may depend on its settings."""
        return self.display_name()

    def revision_used(self) -> str | None:
        """Return what identifies the weights that it loads, so that new ones are noticed."""
        return None

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        """What was learned, as arrays and JSON values. A `facts` entry goes to `run.json`."""
        raise NotImplementedError

    def predict(self, state: State, inputs: Floats) -> Floats:
        """One value per row, each from its own row alone."""
        raise NotImplementedError


class Search:
    """A model's search space on one training set. Candidates are the rows of a matrix."""

    def __init__(
        self, lower: Floats, upper: Floats, target: Floats, rows: slice = slice(None)
    ) -> None:
        self.lower = lower
        self.upper = upper
        self.rows = rows
        """The training rows on which candidates are scored."""

        self.target = target[rows]
        self.start: Floats | None = None
        """Candidates to put into the first population."""

    def predictions(self, candidates: Floats) -> Floats:
        """Each candidate's validation prediction of `target`, as (candidates, rows)."""
        raise NotImplementedError

    def squared_errors(self, candidates: Floats) -> Floats:
        """The mean squared error of `predictions`. Override it where there is a shortcut."""
        return np.mean((self.predictions(candidates) - self.target) ** 2, axis=1)

    def fit(self, candidate: Floats) -> State:
        """The state for the model's `predict`, fitted to all rows with this candidate."""
        raise NotImplementedError

    def describe(self, candidate: Floats) -> dict[str, Any]:
        """The tuned parameters, as JSON values for `run.json`."""
        return {"values": candidate.tolist()}


class TunableModel(Model):
    """A model with parameters that any optimizer can search."""

    def search(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> Search:
        raise NotImplementedError


def blocks(rows: int, folds: int) -> list[slice]:
    """Consecutive blocks for cross-validation. Shuffled folds would leak through neighbours."""
    edges = np.linspace(0, rows, min(folds, rows) + 1).astype(int).tolist()
    return [slice(start, stop) for start, stop in pairwise(edges)]
