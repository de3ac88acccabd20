"""The methods among which a search chooses."""

import math
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from pydantic import ValidationError

from windcli.core.arrays import Floats
from windcli.core.errors import InputError, at_key
from windcli.core.registry import is_none
from windcli.core.settings import explain
from windcli.core.text import value_text
from windcli.decompositions.chains import component_count
from windcli.forecasting.merging import (
    ABSENT,
    Raw,
    components_first,
    is_chosen,
    lookup,
    with_key,
)
from windcli.forecasting.method import COMPONENTS, Method, component_keys
from windcli.forecasting.search.dimensions import Choices, Range

Values = dict[str, Any]
"""A value for each dotted key."""

_FIXED = {
    "search": "a search cannot tune itself.",
    "multistep": "it decides what one search serves.",
    "quantiles": "scores at different levels cannot be compared.",
}


class Space:
    """A point of the box from -1 to 1 stands for a method. A bad space is refused on creation.

    The box is centred since several optimizers are drawn to the origin.
    """

    def __init__(self, method: Method) -> None:
        search = method.used_search
        assert search is not None
        self.search, self.base = search, method.without_search()
        self._written = self.base.model_dump(mode="json", exclude_defaults=True)
        self.dimensions: dict[str, Choices | Range] = {
            key: Choices(values)
            if isinstance(values, list)
            else Range(values["from"], values["to"], values["log"])
            for key, values in search.space.items()
        }
        self.samples: list[Method] = []
        """Valid methods that hold every choice, and both ends of every range."""

        for key in self.dimensions:
            with at_key("search", "space", key):
                self._examine(key)
        with at_key("search", "objective"):
            self._check_objective()

    @property
    def most_lags(self) -> int:
        """The most that a candidate takes from a decomposition."""
        decomposed = any(sample.decompositions for sample in self.samples)
        return max(sample.most_lags for sample in self.samples) if decomposed else 0

    @cached_property
    def most_components(self) -> int:
        counts = [1]
        used = (own for sample in self.samples for own, _ in sample.decompositions)
        for decomposition in {repr(each): each for each in used}.values():
            # One that fails here fails again when it is scored, and is counted there.
            with suppress(Exception):
                counts.append(component_count(decomposition))
        return max(counts)

    @property
    def budget(self) -> int:
        """The evaluations of one search."""
        count = math.prod(dimension.count for dimension in self.dimensions.values())
        return int(min(count, self.search.optimizer.evaluations))

    @cached_property
    def grid(self) -> Floats | None:
        """A point for every candidate, if there are no more of them than evaluations."""
        counts = [dimension.count for dimension in self.dimensions.values()]
        if math.prod(counts) > self.search.optimizer.evaluations:
            return None
        return 2 * np.array([*product(*(each.shares for each in self.dimensions.values()))]) - 1

    @property
    def decompositions(self) -> float:
        """At most this many different ones are in the space."""
        own = (each for key, each in self.dimensions.items() if "decomposition" in key.split("."))
        return math.prod(each.count for each in own)

    def values(self, point: Floats) -> Values:
        pairs = zip(self.dimensions.items(), ((point + 1) / 2).tolist(), strict=True)
        return {key: dimension.value(share) for (key, dimension), share in pairs}

    @cached_property
    def start(self) -> tuple[Floats, Values]:
        """The method's own settings as a point and as values; the middle where one is outside."""
        point, own = np.zeros(len(self.dimensions)), {}
        for place, (key, dimension) in enumerate(self.dimensions.items()):
            now = lookup(self.base, key)
            if isinstance(dimension, Range):
                if isinstance(now, int | float) and dimension.low <= now <= dimension.high:
                    point[place], own[key] = 2 * dimension.share(now) - 1, now
                continue
            for share, choice in zip(dimension.shares, dimension.values, strict=True):
                with suppress(InputError):
                    if self.build({key: choice}) == self.base:
                        point[place] = 2 * share - 1
        return point, self.values(point) | own

    def build(self, values: Values) -> Method:
        """Return the method with these values, or raise an `InputError` if they clash."""
        written = self._written
        for key in components_first(values):
            if self._applies(written, key):
                written = with_key(written, key.split("."), deepcopy(values[key]))
        try:
            return Method.model_validate(written)
        except ValidationError as error:
            raise explain(error) from None

    def _applies(self, written: Raw, key: str) -> bool:
        """Return whether the key applies, which it does not if the chosen component lacks it."""
        kind, *path = key.split(".")
        if kind not in COMPONENTS or path in ([], ["name"]):
            return True
        if is_chosen(kind, self.dimensions):
            return path[0] in component_keys(kind, written.get(kind))
        if written.get(kind) is None:
            raise InputError(f"the method has no {kind}. Name one, or remove this key.")
        return True

    def _examine(self, key: str) -> None:
        if reason := _FIXED.get(key.partition(".")[0]):
            raise InputError(f"this cannot be searched: {reason} Put it under 'sweep'.")
        dimension = self.dimensions[key]
        found = [method for value in dimension.examples for method in self._holding(key, value)]
        if any(_level(method) != _level(self.base) for method in found):
            raise InputError(
                "every candidate needs the method's own intervals.level. Set it there."
            )
        if isinstance(dimension, Range):
            real = any(isinstance(lookup(method, key), float) for method in found)
            self.dimensions[key] = replace(
                dimension, whole=not (real or self._takes_fractions(key))
            )
        self.samples += found

    def _takes_fractions(self, key: str) -> bool:
        """Return whether a setting with whole bounds also takes fractions.

        A library's parameter has no declared type, so whole bounds may enclose real values.
        """
        dimension = self.dimensions[key]
        assert isinstance(dimension, Range)

        def takes(value: Any) -> bool:
            try:
                return any(lookup(own, key) == value for own in self._holding(key, value))
            except InputError:
                return False

        # One that takes even a word is not checked at all, and may well be a count.
        return takes(dimension.low + 0.5) and (dimension.examples == [0, 1] or not takes("word"))

    def _holding(self, key: str, value: Any) -> list[Method]:
        """Return valid methods that have this value.

        A value may be valid only beside others, as many lags are beside a wide window.
        """
        methods, errors = [], []
        for others in self._surroundings():
            try:
                method = self.build(others | {key: value})
            except InputError as error:
                errors.append(error)
                continue
            if lookup(method, key) is not ABSENT or is_none(value):
                methods.append(method)
        if methods:
            return methods
        if not errors:
            raise InputError("none of the listed components has this setting. Remove it.")
        place = ".".join(map(str, errors[0].key))
        own = key.startswith(place) or place == f"{key}.name"
        raise InputError(str(errors[0]) if own else f"with {value!r}, {place}: {errors[0]}")

    def _surroundings(self) -> Iterator[Values]:
        yield {}
        for end in (0, -1):
            yield {key: each.examples[end] for key, each in self.dimensions.items()}
        for key, dimension in self.dimensions.items():
            if key.removesuffix(".name") in COMPONENTS:
                yield from ({key: choice} for choice in dimension.examples)

    def _check_objective(self) -> None:
        objective, base = self.search.objective, self.base
        if objective == "pinball" and not base.quantiles:
            raise InputError("pinball scores quantiles. Add some, as in 'quantiles: 9'.")
        if objective == "winkler" and not base.intervals:
            raise InputError("winkler scores an interval. Add one, as in 'intervals: conformal'.")
        if objective != "envelope_entropy":
            return
        for key in self.dimensions:
            if not key.startswith("decomposition") or key == "decomposition.strategy":
                raise InputError(
                    f"envelope_entropy fits no model, and so cannot judge {key}. "
                    "Remove that key, or choose rmse."
                )
        if not all(sample.used_decomposition for sample in self.samples):
            raise InputError("envelope_entropy needs a decomposition in every candidate.")
        if self.search.optimizer.multi_objective:
            raise InputError(
                f"{self.search.optimizer.name} also scores a forecast's direction, and "
                "envelope_entropy makes no forecast. Choose another optimizer, such as gwo."
            )


def cell(method: Method, key: str, written: Any) -> Any:
    """Return a candidate's value for a table, or None where the key does not apply."""
    value = lookup(method, key)
    if value is ABSENT:
        return "none" if is_none(written) else None
    return value if type(value) in (int, float) else value_text(written)


def _level(method: Method) -> float | None:
    return method.intervals.level if method.intervals else None
