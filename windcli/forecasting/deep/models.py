"""The deep models' settings, and their way from a design to a forecast."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.shell import install_hint
from windcli.core.state import State, Stored
from windcli.forecasting.anchor import Anchor
from windcli.forecasting.deep.samples import SampleScaling, Shape, split_rows
from windcli.forecasting.deep.settings import TrainingSettings
from windcli.forecasting.forecaster import FitReport
from windcli.forecasting.inputs.design import Design
from windcli.forecasting.inputs.features.building import Features
from windcli.forecasting.known import KnownPanel
from windcli.forecasting.leaves.base import DesignLeaf, LeafModel, TrainingSet
from windcli.models.base import SearchSpace

if TYPE_CHECKING:
    from windcli.forecasting.deep.networks import Encoder, Network

_RATES = {"from": 0.0003, "to": 0.03, "log": True}


@dataclass(frozen=True)
class DeepState(Stored):
    weights: State
    features: Features | None
    scaling: SampleScaling
    anchor: Anchor
    report: FitReport


@dataclass(frozen=True)
class DeepLeaf(DesignLeaf["Deep", DeepState]):
    """The anchor is its own, since it must not see the rows that decide when to stop."""

    gives_quantiles = True

    def __post_init__(self) -> None:
        self.require_lags()

    def learn(self, training: TrainingSet, rng: np.random.Generator) -> DeepState:
        with _loading_torch():
            from windcli.forecasting.deep.training import train

        features, design = self.fit_features(training)
        early, late = split_rows(design.rows, self.model.validation)
        leads, scaling = design.rows.leads, SampleScaling.fit(design[early])
        anchor = Anchor.fit(leads[early], design.now[early], training.target[early])
        line, unit = anchor.at(leads, design.now)
        departure = (training.target - line) / unit
        learned, held = (scaling.samples(design[own], departure[own]) for own in (early, late))
        weights, facts = train(self.model.network, self.model, learned, held, self.levels, rng)
        return DeepState(weights, features, scaling, anchor, FitReport(facts))

    def forecast(self, state: DeepState, panel: KnownPanel, design: Design) -> Floats:
        with _loading_torch():
            from windcli.forecasting.deep.training import run

        samples = state.scaling.samples(self.with_features(state.features, panel, design))
        line, unit = state.anchor.at(design.rows.leads, design.now)
        return line[:, None] + unit[:, None] * run(self.model.network, state.weights, samples)


class Deep(TrainingSettings, LeafModel):
    """One network reads each origin's history once, and gives all its leads and quantiles."""

    random: ClassVar[bool] = True
    libraries: ClassVar[tuple[str, ...]] = ("torch",)
    leaf = DeepLeaf

    def network(self, shape: Shape) -> "Network":
        raise NotImplementedError

    @model_validator(mode="after")
    def _require_torch(self) -> Self:
        if find_spec("torch") is None:
            raise InputError(f"the model '{self.name}' needs PyTorch. {install_hint('deep')}")
        return self


@contextmanager
def _loading_torch() -> Iterator[None]:
    try:
        yield
    except (ImportError, OSError) as error:
        raise InputError(f"PyTorch does not load ({error}). {install_hint('deep')}") from error


class Layered(Deep):
    """An encoder of the history, and a small network that adds the other inputs."""

    search_space: ClassVar[SearchSpace] = {"hidden": [16, 32, 64, 128], "learning_rate": _RATES}

    hidden: int = Field(32, ge=1, le=1024, description="Units in each layer.")
    dropout: float = Field(0, ge=0, lt=1, description="The share of units left out in each step.")

    def encoder(self, shape: Shape) -> "Encoder":
        raise NotImplementedError

    def network(self, shape: Shape) -> "Network":
        from windcli.forecasting.deep.networks import EncoderWithHead

        return EncoderWithHead(self.encoder(shape), shape, self.hidden, self.dropout)


class Recurrent(Layered):
    cell: ClassVar[str]

    layers: int = Field(1, ge=1, le=8, description="Recurrent layers.")
    bidirectional: bool = Field(
        False, description="Also read the history from the origin backwards. It sees no later row."
    )

    def short_label(self) -> str:
        return "Bi" * self.bidirectional + self.display_name()

    def encoder(self, shape: Shape) -> "Encoder":
        from windcli.forecasting.deep.networks import RecurrentEncoder

        return RecurrentEncoder(
            self.cell, shape, self.hidden, self.layers, self.bidirectional, self.dropout
        )


class Lstm(Recurrent):
    """Long short-term memory (Hochreiter and Schmidhuber 1997). Needs the extra `deep`."""

    cell: ClassVar[str] = "lstm"


class Gru(Recurrent):
    """Gated recurrent units (Cho et al. 2014). Needs the extra `deep`."""

    cell: ClassVar[str] = "gru"


class Tcn(Layered):
    """Dilated causal convolutions (Bai, Kolter and Koltun 2018). Needs the extra `deep`."""

    layers: int | None = Field(
        None, ge=1, le=12, description="Residual blocks. Default: enough to reach the oldest lag."
    )
    kernel: int = Field(3, ge=2, le=16, description="Steps that one convolution reads.")

    def encoder(self, shape: Shape) -> "Encoder":
        from windcli.forecasting.deep.networks import ConvolutionEncoder

        return ConvolutionEncoder(shape, self.hidden, self.layers, self.kernel, self.dropout)


class Transformer(Layered):
    """Self-attention over the lags (Vaswani et al. 2017). Needs the extra `deep`."""

    title: ClassVar[str] = "Transformer"

    layers: int = Field(1, ge=1, le=8, description="Encoder layers.")
    heads: int = Field(4, ge=1, description="Attention heads. They share the `hidden` units.")

    @model_validator(mode="after")
    def _check_heads(self) -> Self:
        if self.hidden % self.heads:
            raise InputError(
                f"{self.heads} heads cannot share {self.hidden} units evenly. "
                "Make 'hidden' a multiple of 'heads'.",
                ("hidden",),
            )
        return self

    def encoder(self, shape: Shape) -> "Encoder":
        from windcli.forecasting.deep.networks import AttentionEncoder

        return AttentionEncoder(shape, self.hidden, self.layers, self.heads, self.dropout)


class DLinear(Deep):
    """Linear maps of the lags' trend and remainder (Zeng et al. 2023). Needs the extra `deep`."""

    title: ClassVar[str] = "DLinear"
    search_space: ClassVar[SearchSpace] = {"kernel": [3, 7, 13, 25], "learning_rate": _RATES}

    kernel: int = Field(25, ge=2, le=5000, description="Steps in the trend's moving average.")

    def network(self, shape: Shape) -> "Network":
        from windcli.forecasting.deep.networks import TrendAndRemainder

        return TrendAndRemainder(shape, self.kernel)
