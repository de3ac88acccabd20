"""What a forecaster is, and what it gives."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, Literal, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from windcli.core.arrays import Floats, Mask
from windcli.core.errors import InputError
from windcli.core.state import State, Stored
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.paths import Paths
from windcli.forecasting.rows import Rows, Selection, assembled

MIN_TRAINING_ROWS = 30

Learned = TypeVar("Learned")


@dataclass(frozen=True)
class Forecast:
    """Each array has a value for every row. It is NaN where a row lacks an input."""

    mean: Floats
    quantiles: Mapping[float, Floats] = field(default_factory=dict)
    """By level. They never cross."""

    band: tuple[float, float] | None = None
    """The levels of the two quantiles that are the prediction interval."""

    details: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """More columns for the forecast table."""

    diverged: bool = False
    """Whether a model gave NaN for a row that had every input."""

    paths: Paths | None = None
    """Only the outermost wrapper adds them."""

    def __getitem__(self, selection: Selection) -> Self:
        details = {name: values[selection] for name, values in self.details.items()}
        return replace(self.mapped(lambda values: values[selection]), details=details)

    def mapped(self, change: Callable[[Floats], Floats]) -> Self:
        """Return the forecast with `change` applied to its mean and to each quantile."""
        quantiles = {level: change(values) for level, values in self.quantiles.items()}
        return replace(self, mean=change(self.mean), quantiles=quantiles)

    def patched(self, places: Mask, other: Self) -> Self:
        """Return the forecast with the mean and the quantiles of `other` at `places`."""
        patched = self.mapped(np.copy)
        patched.mean[places] = other.mean
        for level, values in patched.quantiles.items():
            values[places] = other.quantiles[level]
        return patched

    def at_levels(self, wanted: Floats, levels: Sequence[float]) -> Floats:
        """Return each row's quantile at its `wanted` level, on straight lines between `levels`."""
        values = np.array([self.quantiles[level] for level in levels])
        place, rows = np.interp(wanted, levels, np.arange(len(levels))), np.arange(len(wanted))
        below, above = (
            values[np.floor(place).astype(int), rows],
            values[np.ceil(place).astype(int), rows],
        )
        return below + (above - below) * (place % 1)

    @classmethod
    def assembled(cls, parts: Sequence[Self], places: Sequence[Selection]) -> Self:
        """Join forecasts of the same form. Each part's rows go to its `places`."""
        first, joined = parts[0], partial(assembled, places=places)
        return cls(
            joined([part.mean for part in parts]),
            {key: joined([part.quantiles[key] for part in parts]) for key in first.quantiles},
            first.band,
            {key: joined([part.details[key] for part in parts]) for key in first.details},
            any(part.diverged for part in parts),
        )


@dataclass(frozen=True)
class FitReport(Stored):
    """What a leaf has to tell about its fit. Each entry is empty where it does not apply."""

    facts: State = field(default_factory=dict)
    tuned: State = field(default_factory=dict)
    """These two go to `run.json`."""

    history: State = field(default_factory=dict)
    fronts: State = field(default_factory=dict)
    """These two are columns for the tables of the same names."""


@dataclass(frozen=True)
class Choice(Stored):
    """Something that a fit chose on its training rows, and that the report lists."""

    what: Literal["weights", "inputs", "groups"]
    chosen: Any
    part: str = ""
    """The member, the component or the leads that it holds for."""

    def within(self, part: str) -> Self:
        return replace(self, part=", ".join(filter(None, (part, self.part))))


class Forecaster(Generic[Learned]):
    """Frozen settings that can learn. It is a leaf, or it wraps other forecasters.

    A forecast may depend on what was known at its origin and on the state, and on nothing else.
    """

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> Learned:
        """Learn from `rows`, and return a state that is `Stored` or made of JSON values."""
        raise NotImplementedError

    def predict(self, state: Learned, panel: KnownPanel, rows: Rows) -> Forecast:
        raise NotImplementedError

    def parts(self, state: Learned) -> list[tuple["Forecaster[Any]", Any]]:
        """Return the forecasters directly inside this one, each with its state."""
        return []

    def history_rows(self, state: Learned, panel: KnownPanel) -> int:
        """Return how many rows a forecast reads, up to the newest one that has arrived."""
        return max((part.history_rows(own, panel) for part, own in self.parts(state)), default=1)

    def choices(self, state: Learned) -> Iterator[Choice]:
        """Yield what this forecaster and those inside it chose."""
        for part, own in self.parts(state):
            yield from part.choices(own)

    def walk(self, state: Learned) -> Iterator[tuple["Forecaster[Any]", Any]]:
        """Yield this forecaster and all that are inside it, each with its state."""
        yield self, state
        for part, own in self.parts(state):
            yield from part.walk(own)


@dataclass(frozen=True)
class Wrapper(Forecaster[Learned]):
    """A forecaster around one other. Its state holds that one's state as `inner`."""

    inner: Forecaster[Any]

    def parts(self, state: Any) -> list[tuple[Forecaster[Any], Any]]:
        return [(self.inner, state.inner)]


@dataclass(frozen=True)
class StatelessWrapper(Wrapper[Any]):
    """A wrapper that learns nothing, so that its state is that of the inner forecaster."""

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> Any:
        return self.inner.fit(panel, rows, rng)

    def parts(self, state: Any) -> list[tuple[Forecaster[Any], Any]]:
        return [(self.inner, state)]


class TooFewRowsError(InputError):
    """The training rows do not allow a fit."""


def require_rows(count: int, having: str) -> None:
    if count < MIN_TRAINING_ROWS:
        raise TooFewRowsError(
            f"too few rows: {count} training rows have {having}, and at least "
            f"{MIN_TRAINING_ROWS} are needed. Use more data, a shorter test or fewer inputs."
        )
