"""What a decomposition is."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import (
    BaseModel,
    BeforeValidator,
    Field,
    SerializeAsAny,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from windcli.core.arrays import Floats, Indexes
from windcli.core.errors import InputError
from windcli.core.registry import Registry, is_none
from windcli.core.settings import Component, OneOrMore, Settings, newer_key
from windcli.decompositions.numbers import Number, read_number

_CHUNK_VALUES = 131_072
_OF_FIRST_STEP = ("window", "protocol", "strategy")

Groups = tuple[tuple[Number, ...], ...]


def _read_groups(value: Any) -> Any:
    if is_none(value):
        return None
    if isinstance(value, list | tuple) and value and all(group != [] for group in value):
        groups = (group if isinstance(group, list | tuple) else [group] for group in value)
        return tuple(tuple(map(read_number, group)) for group in groups)
    if not str(value).isdecimal() or int(value) < 2:
        raise InputError("give a count from 2, or list the groups, as in [[1], [2, 3], [4, 5]].")
    return int(value)


class Then(BaseModel):
    """A second decomposition. A config writes that one's name and settings beside these keys."""

    model_config = Settings.model_config

    decomposition: SerializeAsAny["Decomposition"]
    of: OneOrMore[Number] = Field((1,), min_length=1)
    drop: OneOrMore[Number] = ()
    rejoin: bool = False

    @model_validator(mode="before")
    @classmethod
    def _nest(cls, spec: Any) -> Any:
        own = {}
        if isinstance(spec, Mapping):
            own = {key: spec[key] for key in ("of", "drop", "rejoin") if key in spec}
            spec = {key: value for key, value in spec.items() if key not in own}
        second = DECOMPOSITIONS.create(spec)
        for key in second.model_fields_set.intersection(_OF_FIRST_STEP):
            raise InputError(f"'{key}' holds for both steps. Move it out of 'then'.", (key,))
        if isinstance(second.grouping, int):
            raise InputError("list these groups, as in [[1], [2, 3]].", ("groups",))
        return own | {"decomposition": second}

    @model_serializer(mode="wrap")
    def _flatten(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        own = handler(self)
        second = own.pop("decomposition")
        return {key: value for key, value in second.items() if key not in _OF_FIRST_STEP} | own


class Decomposition(Component):
    """Splits signals into a fixed number of components that add up to them."""

    window: int = Field(
        256,
        ge=2,
        le=100_000,
        description="How many rows up to each origin are decomposed, with `protocol: causal`.",
    )
    protocol: Literal["causal", "whole_series"] = Field(
        "causal",
        description="`causal` decomposes anew at every origin. `whole_series` decomposes all "
        "the data at once, as many papers do, which looks ahead.",
    )
    strategy: Literal["joint", "per_component"] = Field(
        "joint",
        description="`joint` gives all components to one model. `per_component` trains a model "
        "for each, and adds up their forecasts.",
    )
    groups: Annotated[int | Groups | None, BeforeValidator(_read_groups)] = newer_key(
        None,
        "Add up components that have a similar sample entropy, to leave this many "
        "groups. You can also list the groups, as in `[[1], [2, 3]]`.",
    )
    then: Annotated[Then | None, BeforeValidator(lambda spec: None if is_none(spec) else spec)] = (
        newer_key(
            None,
            "A second decomposition of some components, as in `{name: vmd, of: [1]}`. "
            "`drop` lists parts to leave out, and `rejoin: true` adds the others up "
            "again.",
        )
    )

    def short_label(self) -> str:
        """Return its part of a method's label, as in `CEEMDAN-SE-VMD`. SE is sample entropy."""
        names = (own.display_name() + "-SE" * isinstance(own.grouping, int) for own in self.steps)
        return "-".join(names)

    @property
    def steps(self) -> list["Decomposition"]:
        """This decomposition, and each that follows it by `then`."""
        return [self, *(self.then.decomposition.steps if self.then else ())]

    @property
    def grouping(self) -> int | Groups | None:
        """The `groups`, unless a user's subclass gives that key a meaning of its own."""
        ours, own = (kind.model_fields["groups"] for kind in (Decomposition, type(self)))
        return self.groups if own.description == ours.description else None

    @property
    def first_step(self) -> Self:
        """The decomposition without its `groups` and its `then`."""
        return self.model_copy(update={"then": None} | ({"groups": None} if self.grouping else {}))

    @property
    def rows_per_task(self) -> int:
        """How many causal windows a run computes and stores at a time."""
        return 20_000

    def decompose(self, signals: Floats) -> Floats:
        """Split signals as (count, n) into components as (count, components, n).

        A signal's components must not depend on the other signals.
        """
        raise NotImplementedError

    def tails(self, windows: Floats, count: int) -> Floats:
        """Return the last `count` values of `decompose`. Override it where those come cheaper.

        A value must not depend on `count`: methods with different lags share one result.
        """
        return self.decompose(windows)[..., -count:]

    def trailing(self, series: Floats, ends: Indexes, count: int) -> Floats:
        """Return `tails` of the windows that end at the rows `ends`. No window may hold a NaN."""
        windows = sliding_window_view(series, self.window)
        starts = ends - self.window + 1
        parts = (windows[starts[chunk]] for chunk in chunks(len(ends), self.window))
        return np.concatenate([self.tails(part, count).copy() for part in parts])


DECOMPOSITIONS = Registry("decomposition", Decomposition, {})
"""The registry is defined here since `Then` needs it, and is filled in `registry.py`."""


def chunks(count: int, values_each: int, multiple: int = 1) -> list[slice]:
    """Split `count` items into slices that stay in the processor's cache."""
    size = multiple * max(1, _CHUNK_VALUES // (multiple * values_each))
    return [slice(start, start + size) for start in range(0, count, size)]
