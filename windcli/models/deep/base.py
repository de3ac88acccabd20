"""What a deep model is: a network, and the settings with which windcli trains it."""

from typing import TYPE_CHECKING, ClassVar, Literal, Self

from pydantic import Field, model_validator

from windcli.core.extras import OptionalLibrary
from windcli.models.base import Model
from windcli.models.deep.shape import NetworkShape

if TYPE_CHECKING:
    from torch import nn

    from windcli.models.deep.networks import Network

TORCH = OptionalLibrary("PyTorch", "torch", "deep")


class TorchModel(Model):
    """A PyTorch network. Write `build`, and windcli trains it, stops early, seeds and saves it.

    The network reads each origin's history once. A small head joins its outputs with the weather
    and the lead of each row, and gives the mean and the quantiles.
    """

    reads = "network"
    random: ClassVar[bool] = True
    libraries: ClassVar[tuple[str, ...]] = ("torch",)

    epochs: int = Field(30, ge=1, le=100_000, description="Passes over the training rows, at most.")
    patience: int = Field(
        3, ge=1, description="Stop after this many epochs without a gain on the validation rows."
    )
    validation: float = Field(
        0.15,
        ge=0,
        le=0.5,
        description="The newest share of the training rows, which decides when to stop. "
        "With 0, all epochs run.",
    )
    batch: int = Field(
        256, ge=1, description="The batch size: the most origins in one training step."
    )
    learning_rate: float = Field(0.005, gt=0, le=1, description="AdamW's step size.")
    weight_decay: float = Field(0.01, ge=0, le=1, description="AdamW's weight decay.")
    device: Literal["auto", "cpu"] = Field(
        "auto", description="`auto` trains on a CUDA GPU if there is one, in deterministic mode."
    )

    @model_validator(mode="after")
    def _require_torch(self) -> Self:
        TORCH.require(self.name)
        return self

    def build(self, steps: int, channels: int, outputs: int) -> "nn.Module":
        """Return a module from (batch, steps, channels), oldest first, to (batch, outputs)."""
        raise NotImplementedError(f"the model '{self.name}' needs a method 'build'")

    @property
    def head_units(self) -> int:
        """The width of the head, which `build` gets as `outputs`."""
        return 32

    def network(self, shape: NetworkShape) -> "Network":
        from windcli.models.deep.networks import BodyWithHead, aligned

        width = aligned(self.head_units)
        return BodyWithHead(self.build(shape.steps, shape.channels, width), shape, width)
