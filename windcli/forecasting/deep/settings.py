"""How a deep model is trained."""

from typing import Literal

from pydantic import Field

from windcli.core.settings import Settings


class TrainingSettings(Settings):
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
    batch: int = Field(256, ge=1, description="Origins in one step, at most.")
    learning_rate: float = Field(0.005, gt=0, le=1, description="AdamW's step size.")
    weight_decay: float = Field(0.01, ge=0, le=1, description="AdamW's pull of the weights to 0.")
    device: Literal["auto", "cpu"] = Field(
        "auto", description="`auto` trains on a CUDA GPU if there is one, in deterministic mode."
    )
