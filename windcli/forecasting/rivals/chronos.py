"""The Chronos family of pretrained models, through the package `chronos-forecasting`."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePath
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import InputError
from windcli.core.extras import OptionalLibrary
from windcli.core.state import Stored
from windcli.forecasting.forecaster import FitReport
from windcli.forecasting.inputs.sequences import History
from windcli.forecasting.known import KnownPanel, KnownSeries
from windcli.forecasting.leaves.base import LeafModel
from windcli.forecasting.leaves.stepwise import StepwiseLeaf
from windcli.forecasting.rows import Rows
from windcli.models.weights import Weights

_LIBRARY = OptionalLibrary("chronos-forecasting", "chronos", "pretrained")
_POWER_ALONE = ("ChronosPipeline", "ChronosBoltPipeline")
_VALUES_AT_ONCE = 65_536


@dataclass(frozen=True)
class ChronosState(Stored):
    revision: str
    history_rows: int
    """The context, or the rows up to the fit's last one if those were fewer."""

    report: FitReport


class ChronosLeaf(StepwiseLeaf["Chronos", ChronosState]):
    """It learns nothing. A fit only settles which weights forecast."""

    gives_quantiles = True

    def check(self) -> None:
        if self._reads_power_alone():
            kinds = ("past", "future", "concurrent")
            self.refuse_inputs(self.model.short_label(), *kinds, other="amazon/chronos-2")

    def _reads_power_alone(self) -> bool:
        config = self.model.found.config()
        if not isinstance(config.get("chronos_config"), dict):
            raise InputError(
                f"{self.model.weights} is no Chronos model. Name one, as in amazon/chronos-2.",
                ("model", "weights"),
            )
        return config.get("chronos_pipeline_class", _POWER_ALONE[0]) in _POWER_ALONE

    def fit(self, panel: KnownPanel, rows: Rows, rng: np.random.Generator) -> ChronosState:
        self.check()
        weights, last = self.model.found, panel.cutoff
        if self._reads_power_alone():
            history = History.of(panel.series[0], panel.target, self.inputs, last, last + 1)
            self.refuse_components(self.model.short_label(), history)
        weights.fetch()
        context = self._context(weights)
        report = FitReport({"revision": weights.revision, "context": context})
        return ChronosState(weights.revision, min(context, last + 1), report)

    def _context(self, weights: Weights) -> int:
        longest = weights.config()["chronos_config"].get("context_length", self.model.context)
        return min(self.model.context, longest)

    def forecast(
        self, state: ChronosState, panel: KnownPanel, series: KnownSeries, origins: Indexes
    ) -> Iterator[Floats]:
        with _LIBRARY.loading():
            from windcli.forecasting.rivals.chronos_pipeline import load, predict

        weights = Weights.find(self.model.weights, state.revision)
        pipeline = load(weights)
        length = min(self._context(weights), int(origins[-1]) - series.delay + 1)
        batch = self.model.batch or max(1, _VALUES_AT_ONCE // (length * (1 + len(self.columns))))
        for history, ahead in self.windows(panel, series, origins, length, batch):
            paths = predict(pipeline, history, ahead, self.levels)
            # Without any power in its context, the model does not even know the unit.
            paths[np.isnan(history.target).all(axis=1)] = np.nan
            yield paths

    def history_rows(self, state: ChronosState, panel: KnownPanel) -> int:
        return state.history_rows


class Chronos(LeafModel):
    """A pretrained model that needs no training (Ansari et al. 2024). Needs the extra `pretrained`.

    The weights are downloaded once, and may have been trained on the test period.
    """

    title: ClassVar[str] = "Chronos"
    pretrained: ClassVar[bool] = True
    libraries: ClassVar[tuple[str, ...]] = ("chronos-forecasting", "transformers", "torch")
    leaf = ChronosLeaf

    weights: str = Field(
        "amazon/chronos-2", min_length=1, description="A name on Hugging Face, or a folder."
    )
    revision: str | None = Field(
        None,
        description="A commit or tag of the weights. Default: the one that was downloaded "
        "before, or else the newest.",
    )
    context: int = Field(
        2048,
        ge=1,
        description="How many rows up to the origin the model reads, if its weights allow that "
        "many.",
    )
    batch: int | None = Field(
        None,
        ge=1,
        le=4096,
        description="Origins that are forecast at once. Default: as many as hold 65,536 values.",
    )

    @model_validator(mode="after")
    def _require_library(self) -> Self:
        _LIBRARY.require(self.name)
        return self

    def short_label(self) -> str:
        name = PurePath(self.weights).name
        if name.lower().startswith("chronos"):
            return self.title + name[len("chronos") :]
        return self.title

    @property
    def found(self) -> Weights:
        return self._found

    @cached_property
    def _found(self) -> Weights:
        """It is sent along to the workers, so that all of them use the same revision."""
        return Weights.find(self.weights, self.revision)

    def revision_used(self) -> str:
        return self.found.revision
