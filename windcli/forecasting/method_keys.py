"""The config keys of a forecasting method."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Field,
    SerializeAsAny,
    ValidationInfo,
    create_model,
    field_validator,
)

from windcli.core.errors import InputError
from windcli.core.registry import is_none
from windcli.core.settings import OneOrMore, Settings, newer_key
from windcli.decompositions import DECOMPOSITIONS, Decomposition
from windcli.decompositions.numbers import read_number
from windcli.forecasting.changes import Changes, read_changes
from windcli.forecasting.costs import Costs
from windcli.forecasting.inputs.settings import Inputs
from windcli.forecasting.intervals import INTERVALS, Intervals
from windcli.forecasting.search_settings import SearchSettings, create_optimizer
from windcli.forecasting.wrappers.corrected import CORRECTIONS, Correction
from windcli.models import MODELS, Model, TunableModel
from windcli.optimizers import OPTIMIZERS, Optimizer

COMPONENT_KEYS = ("model", "inputs", "optimizer")
"""What `components` may change for a single component."""


if TYPE_CHECKING:
    _WithGlobal = Settings
else:
    # `global` is a keyword, so no class statement can name this field.
    _GLOBAL = newer_key(
        False, "Train one global model on all series, each as a share of its capacity."
    )
    _WithGlobal = create_model("_WithGlobal", __base__=Settings, **{"global": (bool, _GLOBAL)})


class MethodKeys(_WithGlobal):
    """Each key is read on its own here. `Method` checks them together."""

    inputs: Inputs = Field(default_factory=Inputs, description="What the model reads.")
    decomposition: Annotated[
        SerializeAsAny[Decomposition] | None, BeforeValidator(DECOMPOSITIONS.create_optional)
    ] = Field(None, description="Split the power into components, and give the model their lags.")
    model: Annotated[SerializeAsAny[Model], BeforeValidator(MODELS.create)] = Field(
        description="The model that makes the forecast."
    )
    optimizer: Annotated[
        SerializeAsAny[Optimizer] | None, BeforeValidator(OPTIMIZERS.create_optional)
    ] = Field(None, description="The optimizer that tunes the model.")
    components: dict[str, Changes] = newer_key(
        {},
        "With `strategy: per_component`, give single components their own `model`, "
        "`inputs` or `optimizer`, as in `{1: {model: lstm}}`. `last` names the last "
        "component.",
    )
    correction: Annotated[
        SerializeAsAny[Correction] | None, BeforeValidator(CORRECTIONS.create_optional)
    ] = Field(None, description="Add the model's latest error to its forecast.")
    intervals: Annotated[
        SerializeAsAny[Intervals] | None, BeforeValidator(INTERVALS.create_optional)
    ] = Field(None, description="Add a lower and an upper bound to each forecast.")
    quantiles: tuple[float, ...] = Field(
        (),
        description="The quantiles to forecast: a list such as `[0.1, 0.9]`, or a number of "
        "evenly spaced levels.",
    )

    multistep: Literal["direct", "joint"] | None = Field(
        None,
        description="`direct` trains one model for each lead, and `joint` one for all leads. "
        "Default: `joint` under a `schedule` and for `chronos`, `arima` and "
        "`neuralforecast`, and otherwise `direct`.",
    )

    search: SearchSettings | None = Field(
        None, description="Tune any of the method's hyperparameters on validation rows."
    )

    fallback: OneOrMore[Annotated[SerializeAsAny[Model], BeforeValidator(MODELS.create)]] = (
        newer_key(
            (), "Simpler models that step in, in this order, when the method cannot forecast a row."
        )
    )
    costs: Costs | None = newer_key(
        None,
        "What it costs to deliver more or less than the bid. This adds a `bid` to "
        "each forecast, and the metric `cost`.",
    )
    scenarios: int = newer_key(
        0,
        "How many scenarios to write to `scenarios.parquet`. Each is one possible "
        "course of the power over all leads and series.",
        ge=0,
        le=10_000,
    )

    @field_validator("search", "costs", "fallback", mode="before")
    @classmethod
    def _allow_none(cls, value: Any) -> Any:
        return None if is_none(value) else value

    @field_validator("components", mode="before")
    @classmethod
    def _read_components(cls, entries: Any) -> dict[str, Changes]:
        example = "components: {1: {model: lstm}, last: {model: linear}}"
        read = {} if is_none(entries) else read_changes(entries, COMPONENT_KEYS, example)
        return {str(read_number(number)): changes for number, changes in read.items()}

    @field_validator("optimizer", mode="before")
    @classmethod
    def _size_the_budget(cls, spec: Any, info: ValidationInfo) -> Any:
        searches = "model" in info.data and not isinstance(info.data["model"], TunableModel)
        return create_optimizer(spec) if searches and not is_none(spec) else spec

    @field_validator("quantiles", mode="before")
    @classmethod
    def _spread_levels(cls, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return value
        if is_none(value):
            return ()
        if not str(value).isdecimal() or int(value) > 999:
            raise InputError("give a count up to 999, or a list of levels like [0.1, 0.5, 0.9].")
        return [round(level / (int(value) + 1), 6) for level in range(1, int(value) + 1)]

    @field_validator("quantiles")
    @classmethod
    def _order_levels(cls, levels: tuple[float, ...]) -> tuple[float, ...]:
        if not all(0 < level < 1 for level in levels):
            raise InputError("every level must lie between 0 and 1, as in [0.1, 0.5, 0.9].")
        return tuple(sorted(set(levels)))
