"""The settings of the built-in deep models."""

from typing import TYPE_CHECKING, ClassVar, Self

from pydantic import Field, model_validator

from windcli.core.errors import InputError
from windcli.models.base import SearchSpace
from windcli.models.deep.base import TorchModel
from windcli.models.deep.shape import NetworkShape

if TYPE_CHECKING:
    from torch import nn

    from windcli.models.deep.networks import Encoder, Network

_RATES = {"from": 0.0003, "to": 0.03, "log": True}


class EncoderModel(TorchModel):
    """An encoder of the history, and a small network that adds the other inputs."""

    search_space: ClassVar[SearchSpace] = {"hidden": [16, 32, 64, 128], "learning_rate": _RATES}

    hidden: int = Field(32, ge=1, le=1024, description="Units in each layer.")
    dropout: float = Field(0, ge=0, lt=1, description="The share of units left out in each step.")

    def encoder(self, steps: int, channels: int) -> "Encoder":
        raise NotImplementedError

    @property
    def head_units(self) -> int:
        return max(self.hidden, super().head_units)

    def build(self, steps: int, channels: int, outputs: int) -> "nn.Module":
        from windcli.models.deep.networks import Projected

        return Projected(self.encoder(steps, channels), outputs, self.dropout)


class Recurrent(EncoderModel):
    cell: ClassVar[str]

    layers: int = Field(1, ge=1, le=8, description="Recurrent layers.")
    bidirectional: bool = Field(
        False, description="Also read the history from the origin backwards. It sees no later row."
    )

    def short_label(self) -> str:
        return "Bi" * self.bidirectional + self.display_name()

    def encoder(self, steps: int, channels: int) -> "Encoder":
        from windcli.models.deep.networks import RecurrentEncoder

        return RecurrentEncoder(
            self.cell, channels, self.hidden, self.layers, self.bidirectional, self.dropout
        )


class Lstm(Recurrent):
    """Long short-term memory (Hochreiter and Schmidhuber 1997). Needs the extra `deep`."""

    cell: ClassVar[str] = "lstm"


class Gru(Recurrent):
    """Gated recurrent units (Cho et al. 2014). Needs the extra `deep`."""

    cell: ClassVar[str] = "gru"


class Tcn(EncoderModel):
    """Dilated causal convolutions (Bai, Kolter and Koltun 2018). Needs the extra `deep`."""

    layers: int | None = Field(
        None, ge=1, le=12, description="Residual blocks. Default: enough to reach the oldest lag."
    )
    kernel: int = Field(3, ge=2, le=16, description="Steps that one convolution reads.")

    def encoder(self, steps: int, channels: int) -> "Encoder":
        from windcli.models.deep.networks import ConvolutionEncoder

        return ConvolutionEncoder(
            steps, channels, self.hidden, self.layers, self.kernel, self.dropout
        )


class Transformer(EncoderModel):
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

    def encoder(self, steps: int, channels: int) -> "Encoder":
        from windcli.models.deep.networks import AttentionEncoder

        return AttentionEncoder(steps, channels, self.hidden, self.layers, self.heads, self.dropout)


class DLinear(TorchModel):
    """Linear maps of the lags' trend and remainder (Zeng et al. 2023). Needs the extra `deep`."""

    title: ClassVar[str] = "DLinear"
    search_space: ClassVar[SearchSpace] = {"kernel": [3, 7, 13, 25], "learning_rate": _RATES}

    kernel: int = Field(25, ge=2, le=5000, description="Steps in the trend's moving average.")

    def network(self, shape: NetworkShape) -> "Network":
        """Return the network without a head, since that would not be linear."""
        from windcli.models.deep.networks import TrendAndRemainder

        return TrendAndRemainder(shape, self.kernel)
