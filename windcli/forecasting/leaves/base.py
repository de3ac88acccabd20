"""What a leaf is, and the steps that all leaves with a design matrix share."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Generic, Literal, Self, TypeVar

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.forecasting.forecaster import (
    MIN_TRAINING_ROWS,
    Choice,
    FitReport,
    Forecast,
    Forecaster,
    Learned,
    TooFewRowsError,
    require_rows,
)
from windcli.forecasting.inputs.design import Design, lag_design
from windcli.forecasting.inputs.features.building import Features, feature_rows
from windcli.forecasting.inputs.selection import SelectedInputs
from windcli.forecasting.inputs.settings import Inputs
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.lacks import without_weather
from windcli.forecasting.rows import Rows, Selection
from windcli.models import Model
from windcli.optimizers import Optimizer

Kind = TypeVar("Kind", bound=Model)

_ROWS_AT_ONCE = 250_000

Selects = Literal["columns", "channels"] | None
FittedInputs = Features | SelectedInputs | None
"""What turns a leaf's design into the inputs of its model."""


@dataclass(frozen=True)
class Leaf(Forecaster[Learned], Generic[Kind, Learned]):
    """A model with its inputs. Creating one raises an `InputError` if they do not go together."""

    baseline: ClassVar[bool] = False
    """Whether it reads something of its own, in place of lags, a decomposition or features."""

    wants_features: ClassVar[bool] = False
    """The default of `inputs.features`."""

    gives_quantiles: ClassVar[bool] = False

    selects: ClassVar[Selects] = None
    """What `inputs.select` chooses among, if it applies. A sequence keeps each channel whole."""

    multistep: ClassVar[str | None] = None
    """The default of the method's `multistep`, if it has one of its own."""

    model: Kind
    inputs: Inputs
    optimizer: Optimizer | None = None
    levels: tuple[float, ...] = ()
    """The quantiles to forecast, rising. There are none unless the leaf `gives_quantiles`."""

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns other than the power that it reads."""
        return () if self.baseline else self.inputs.columns

    @property
    def weather_columns(self) -> list[str]:
        """Those of the `columns` that it reads at the target time."""
        names = self.inputs.future + self.inputs.concurrent
        return [name for name in names if name in self.columns]

    @property
    def uses_features(self) -> bool:
        wanted = self.wants_features if self.inputs.features is None else self.inputs.features
        return wanted and not self.baseline

    def report(self, state: Any) -> FitReport:
        return getattr(state, "report", FitReport())

    def choices(self, state: Any) -> Iterator[Choice]:
        if isinstance(inputs := getattr(state, "features", None), SelectedInputs):
            yield Choice("inputs", inputs.names)

    def history_rows(self, state: Any, panel: KnownPanel) -> int:
        record, inputs = panel.record, self.inputs
        rows = 1 if self.baseline else max(1, inputs.lags, inputs.past_lags * bool(inputs.past))
        columns = self.columns
        if self.uses_features and getattr(state, "features", None):
            rows, columns = max(rows, feature_rows(record, inputs)), tuple(record.columns)
        return rows + max((record.strides.get(name, 1) for name in columns), default=1) - 1

    def check(self) -> None:
        """Refuse what cannot work, where it takes a library or a file to find that out."""

    def require_lags(self) -> None:
        if not self.inputs.lags:
            raise InputError(
                f"'{self.model.name}' reads the power's history as a sequence. Set 1 or more lags.",
                ("inputs", "lags"),
            )


class LeafModel(Model):
    """A model that needs more than a matrix of numbers, and so names the leaf that fits it."""

    leaf: ClassVar[type[Leaf[Any, Any]]]


@dataclass(frozen=True)
class TrainingSet:
    """Rows that have every input and an outcome."""

    panel: KnownPanel
    design: Design
    target: Floats

    def __getitem__(self, selection: Selection) -> Self:
        return replace(self, design=self.design[selection], target=self.target[selection])


class DesignLeaf(Leaf[Kind, Learned]):
    """A leaf that learns from a matrix of inputs. A row that lacks one of them is left out."""

    def design(self, panel: KnownPanel, rows: Rows) -> Design:
        return lag_design(panel, self.inputs, rows)

    def learn(self, training: TrainingSet, rng: np.random.Generator) -> Learned:
        raise NotImplementedError

    def forecast(self, state: Learned, panel: KnownPanel, design: Design) -> Floats:
        """Return (rows, 1 + levels): the mean, and then each quantile."""
        raise NotImplementedError

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> Learned:
        training = TrainingSet(panel, self.design(panel, rows), panel.outcomes(rows))
        training = training[training.design.usable() & np.isfinite(training.target)]
        if len(training.target) < MIN_TRAINING_ROWS:
            self._require_weather(panel, rows)
        require_rows(len(training.target), "every input")
        return self.learn(training, rng)

    def _require_weather(self, panel: KnownPanel, rows: Rows) -> None:
        lack = without_weather(panel.record, self.weather_columns, rows)
        if lack and len(rows) - lack["rows"] < MIN_TRAINING_ROWS:
            raise TooFewRowsError(
                f"too few rows: {lack['rows']:,} of {len(rows):,} training rows lack the weather. "
                f"{lack['cause']} Add weather that covers the training period and reaches the "
                "targets."
            )

    def predict(self, state: Learned, panel: KnownPanel, rows: Rows) -> Forecast:
        outputs, diverged = np.full((len(rows), 1 + len(self.levels)), np.nan), False
        for start in range(0, len(rows), _ROWS_AT_ONCE):
            design = self.design(panel, rows[start : start + _ROWS_AT_ONCE])
            if (usable := design.usable()).any():
                made = self.forecast(state, panel, design[usable])
                outputs[start + np.flatnonzero(usable)] = made
                diverged |= bool(np.isnan(made[:, 0]).any())
        quantiles = dict(zip(self.levels, np.sort(outputs[:, 1:], axis=1).T, strict=True))
        return Forecast(outputs[:, 0], quantiles, diverged=diverged)

    def fit_features(self, training: TrainingSet) -> tuple[FittedInputs, Design]:
        """Add the features and select the inputs, where asked. Return the new design too."""
        features, design, target = None, training.design, training.target
        if self.uses_features:
            features, design = Features.fit(training.panel, self.inputs, design, target)
        if not (count := self.inputs.select):
            return features, design
        selected = SelectedInputs.fit(features, design, target, count, self.selects == "channels")
        return selected, selected.applied(design)

    def with_features(self, features: FittedInputs, panel: KnownPanel, design: Design) -> Design:
        return features.extend(panel, self.inputs, design) if features else design
