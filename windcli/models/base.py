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
    """What the model gets as its inputs.

    `inputs` is a matrix of the config's inputs, scaled like the target, with the newest lag first.
    `sequences` holds the same as (rows, steps, channels), oldest first. `network` is for a
    `TorchModel`. `origin_power` and `wind_speed` are each one unscaled column.
    """

    pretrained: ClassVar[bool] = False
    """Whether it has learned from data that we do not know, which may hold the test period."""

    random: ClassVar[bool] = False
    """Whether the fit depends on `rng`. Only random methods are repeated."""

    clipped: ClassVar[bool] = True
    """Whether forecasts are clipped to the physical range."""

    search_space: ClassVar[SearchSpace] = {}
    """The settings that an optimizer tunes, unless the model is a `TunableModel`."""

    def short_label(self) -> str:
        """Return its part of a method's label, which may depend on its settings."""
        return self.display_name()

    def revision_used(self) -> str | None:
        """Return what identifies the weights that it loads, so that new ones are noticed."""
        return None

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        """Learn from `inputs` as (rows, inputs) and `target` as (rows,), and return the state.

        The state is a dict of arrays and JSON values. Its entry `facts` goes to `run.json`.
        """
        raise NotImplementedError

    def predict(self, state: State, inputs: Floats) -> Floats:
        """Return the forecasts as (rows,). Each must depend on its own row of `inputs` alone."""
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
        """Return the validation predictions of `target`, as (candidates, rows)."""
        raise NotImplementedError

    def squared_errors(self, candidates: Floats) -> Floats:
        """Return each candidate's mean squared error. Override it where there is a shortcut."""
        return np.mean((self.predictions(candidates) - self.target) ** 2, axis=1)

    def fit(self, candidate: Floats) -> State:
        """Fit to all rows with this candidate, and return the state for the model's `predict`."""
        raise NotImplementedError

    def describe(self, candidate: Floats) -> dict[str, Any]:
        """Return the tuned parameters, as JSON values for `run.json`."""
        return {"values": candidate.tolist()}


class TunableModel(Model):
    """A model with parameters that any optimizer can search."""

    def search(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> Search:
        """Return the search space of this model on these training rows."""
        raise NotImplementedError


def blocks(rows: int, folds: int) -> list[slice]:
    """Split the rows into consecutive folds. Shuffled folds would leak through neighbours."""
    edges = np.linspace(0, rows, min(folds, rows) + 1).astype(int).tolist()
    return [slice(start, stop) for start, stop in pairwise(edges)]
