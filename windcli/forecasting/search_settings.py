"""The `search` section of a config. The package `search` carries it out."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, SerializeAsAny, TypeAdapter, field_validator

from windcli.core.errors import InputError, at_key, suggest
from windcli.core.registry import is_none
from windcli.core.settings import Settings
from windcli.models import Model
from windcli.optimizers import OPTIMIZERS, Optimizer

POPULATION, EVALUATIONS = 10, 100
_RANGE_KEYS = ("from", "to", "log")
_FORMS = "Give a list such as [3, 6, 12], or a range such as {from: 1, to: 100, log: true}."


def with_small_budget(optimizer: Optimizer) -> Optimizer:
    """Lower the optimizer's default budget, since here each evaluation is a whole fit."""
    given = optimizer.model_fields_set
    population = optimizer.population
    if "population" not in given:
        population = max(min(POPULATION, optimizer.evaluations), optimizer.smallest_population)
    evaluations = optimizer.evaluations if "evaluations" in given else max(EVALUATIONS, population)
    values = dict(optimizer) | {"population": population, "evaluations": evaluations}
    return type(optimizer).model_construct(given, **values)


def create_optimizer(spec: Any) -> Optimizer:
    if isinstance(spec, Mapping) and "evaluations" in spec and "population" not in spec:
        # The optimizer's own population might be refused as too large for this budget.
        with suppress(ValueError, TypeError):
            least = OPTIMIZERS.get(str(spec.get("name"))).smallest_population
            spec = {**spec, "population": max(min(POPULATION, int(spec["evaluations"])), least)}
    return with_small_budget(OPTIMIZERS.create(spec))


class SearchSettings(Settings):
    """Tunes any settings of a method on the newest rows of its training period."""

    optimizer: Annotated[SerializeAsAny[Optimizer], BeforeValidator(create_optimizer)] = Field(
        "gwo",
        validate_default=True,
        description="The optimizer that proposes the candidates. "
        f"By default it tries {EVALUATIONS}, {POPULATION} at a time.",
    )
    space: dict[str, Any] = Field(
        {},
        description="The keys to tune, each with a list of choices or a range, as in "
        "`model.hidden: {from: 10, to: 200, log: true}`. Default: the model's own "
        "space.",
    )
    objective: Literal["rmse", "mae", "pinball", "winkler", "envelope_entropy"] = Field(
        "rmse", description="The score that is minimised on the validation rows."
    )
    validation: float = Field(
        0.2,
        gt=0,
        lt=1,
        description="The share of the newest training rows that is held back to score the "
        "candidates.",
    )

    def __hash__(self) -> int:
        return hash((self.optimizer, *self.space))

    @field_validator("optimizer", mode="before")
    @classmethod
    def _name_the_default(cls, spec: Any) -> Any:
        return {"name": "gwo", **spec} if isinstance(spec, Mapping) else spec

    @field_validator("space", mode="before")
    @classmethod
    def _read_space(cls, space: Any) -> Any:
        if not isinstance(space, Mapping):
            return space or {}
        read = {}
        for key, values in space.items():
            if isinstance(values, Mapping) or not is_none(values):
                with at_key(key):
                    read[key] = _read_values(key, values)
        return read


def default_space(model: Model) -> dict[str, Any]:
    """Return the model's `search_space`, without the settings that a config has changed."""
    fields = type(model).model_fields
    return {
        f"model.{name}": values
        for name, values in model.search_space.items()
        if name not in fields or getattr(model, name) == fields[name].default
    }


def _read_values(key: str, values: Any) -> list[Any] | dict[str, Any]:
    if isinstance(values, list | tuple | range):
        if not values:
            raise InputError(f"the list is empty. {_FORMS}")
        return list(values)
    if not isinstance(values, Mapping):
        raise InputError(f"{values!r} leaves nothing to choose. {_FORMS}")
    for name, inner in values.items():
        if name not in _RANGE_KEYS:
            hint = suggest(str(name), _RANGE_KEYS)
            if isinstance(inner, Mapping | list):
                hint = f"Join the keys with a dot, as in '{key}.{name}'."
            raise InputError(f"a range has no key '{name}'. {hint}")
    low, high = _end(values, "from"), _end(values, "to")
    try:
        log = TypeAdapter(bool).validate_python(values.get("log", False))
    except ValueError:
        raise InputError(f"'log' is {values['log']!r}. Give true or false.") from None
    if low >= high:
        raise InputError(f"the range from {low} to {high} is empty. Put 'to' above 'from'.")
    if log and low <= 0:
        raise InputError(f"a log scale cannot start at {low}. Start above 0, or remove 'log'.")
    return {"from": low, "to": high, "log": log}


def _end(values: Mapping[str, Any], name: str) -> int | float:
    """Parse an end of a range. It is an int only if written as one, for settings that take both."""
    if name not in values:
        raise InputError(f"the range lacks '{name}'. {_FORMS}")
    for kind in (int, float):
        with suppress(ValueError, OverflowError):
            if math.isfinite(number := kind(str(values[name]))) and abs(number) <= 1e100:
                return number
    raise InputError(f"'{name}' is {values[name]!r}, which is no finite number. {_FORMS}")
