"""A forecasting method: what follows from its keys, and whether they go together."""

from collections.abc import Collection
from typing import Any, Self

from pydantic import (
    ValidationError,
    model_validator,
)

from windcli.core.errors import InputError, at_key
from windcli.core.registry import Registry
from windcli.core.settings import Component, explain
from windcli.datasets.record import Record
from windcli.decompositions import DECOMPOSITIONS, Decomposition
from windcli.decompositions.chains import component_count
from windcli.decompositions.numbers import places_of
from windcli.forecasting.blend import BlendModel
from windcli.forecasting.changes import changed
from windcli.forecasting.component_store import stored_ahead
from windcli.forecasting.deep.leaf import DeepLeaf
from windcli.forecasting.inputs.features.recipe import target_wind
from windcli.forecasting.inputs.settings import Inputs
from windcli.forecasting.intervals import INTERVALS
from windcli.forecasting.leaves.base import Leaf, LeafModel
from windcli.forecasting.leaves.baselines import OnOriginPower, OnWindSpeed
from windcli.forecasting.leaves.lube import Lube, LubeLeaf
from windcli.forecasting.leaves.tabular import Sequences, Tabular
from windcli.forecasting.method_keys import COMPONENT_KEYS, MethodKeys
from windcli.forecasting.paths import PATH_LEVELS
from windcli.forecasting.search_settings import SearchSettings, default_space
from windcli.forecasting.wrappers.corrected import CORRECTIONS
from windcli.models import MODELS, Model, TunableModel
from windcli.models.elm import Elm
from windcli.optimizers import OPTIMIZERS

COMPONENTS: dict[str, Registry[Any]] = {
    "decomposition": DECOMPOSITIONS,
    "model": MODELS,
    "optimizer": OPTIMIZERS,
    "correction": CORRECTIONS,
    "intervals": INTERVALS,
}
"""The config keys that name a component."""

_LEAVES: dict[str, type[Leaf[Any, Any]]] = {
    "inputs": Tabular,
    "sequences": Sequences,
    "network": DeepLeaf,
    "origin_power": OnOriginPower,
    "wind_speed": OnWindSpeed,
}
"""The leaf for each value of `Model.reads`."""

_COLUMN_KINDS = ("past", "future", "concurrent")
_MEMBERS_INHERIT = ("inputs", "decomposition", "components", "quantiles")


def component_keys(kind: str, spec: Any) -> Collection[str]:
    """Return the settings of the component that a raw `spec` names, if it names one."""
    name = spec.get("name") if isinstance(spec, dict) else spec
    known = isinstance(name, str) and name in COMPONENTS[kind]
    return COMPONENTS[kind].get(str(name)).model_fields if known else ()


class Method(MethodKeys):
    """Everything that turns a record into forecasts."""

    @model_validator(mode="after")
    def _check_lube(self) -> Self:
        if not isinstance(self.intervals, Lube):
            return self
        other = "or use 'intervals: conformal'."
        if not isinstance(self.model, Elm):
            raise InputError(f"lube is an ELM. Set 'model: elm', {other}", ("intervals",))
        if self.optimizer is None or self.optimizer.multi_objective:
            raise InputError(
                f"lube needs a single-objective optimizer. Set 'optimizer: ccso', {other}",
                ("intervals",),
            )
        if self.per_component:
            raise InputError(
                f"the bounds of components do not add up. Set 'strategy: joint', {other}",
                ("intervals",),
            )
        return self

    @model_validator(mode="after")
    def _check_search(self) -> Self:
        name, search = self.model.name, self.used_search
        if self.search and self._optimizer_searches:
            raise InputError(
                f"'search' has its own optimizer, and the model '{name}' needs no other. "
                "Set 'optimizer: none', and list the model's settings under search.space.",
                ("optimizer",),
            )
        if search and not search.space:
            left = " left, since the config sets all that it could" * bool(self.model.search_space)
            key, fix = "optimizer", "Set 'optimizer: none', or use 'search' with a space."
            if self.search:
                key, fix = "search", "List settings under search.space."
            own = isinstance(self.model, TunableModel)
            lack = "no default space" if own else f"nothing to tune{left}"
            raise InputError(f"the model '{name}' has {lack}. {fix}", (key,))
        return self

    @model_validator(mode="after")
    def _check_inner_methods(self) -> Self:
        for key, own in self.inner_methods.items():
            if own.used_search:
                raise InputError(
                    f"'{own.model.name}' is tuned by a search, and a method has only one. Remove "
                    f"this key, and list '{'.'.join(key)}.model.SETTING' in search.space.",
                    (*key, "optimizer"),
                )
            if key[0] == "components" and own.members:
                raise InputError(
                    "one component cannot have a blend. Blend whole methods, and give each its "
                    "own 'components'.",
                    (*key, "model"),
                )
        return self

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if not (self.used_columns or self.inputs.lags or self.leaf.baseline or self.members):
            raise InputError("the model has no inputs. Set lags, or list columns.", ("inputs",))
        if self.inputs.select and not (self.leaf.selects or self.leaf.baseline):
            raise InputError(
                f"'{self.model.name}' takes all its inputs. Set 'select: none' for this method.",
                ("inputs", "select"),
            )
        if used := self.used_decomposition:
            if not self.inputs.lags:
                raise InputError(
                    "a decomposition gives lags, so set 1 or more.", ("inputs", "lags")
                )
            if used.protocol == "causal" and self.most_lags > used.window:
                raise InputError(
                    f"{self.most_lags} lags exceed the window of {used.window}. Widen it.",
                    ("decomposition", "window"),
                )
        return self

    @model_validator(mode="after")
    def _check_fallbacks(self) -> Self:
        names = [model.name for model in self.fallback]
        if len(set(names)) < len(names):
            raise InputError("list each fallback once.", ("fallback",))
        try:
            _ = self.fallback_methods
        except ValidationError as error:
            raise InputError(str(explain(error)), ("fallback",)) from None
        return self

    @property
    def members(self) -> dict[str, "Method"]:
        """The methods of a blend, by their labels."""
        if not isinstance(self.model, BlendModel):
            return {}
        inherited = {key: getattr(self, key) for key in _MEMBERS_INHERIT}
        return {
            label: _inner_method(changed(inherited, changes), "model", "members", label)
            for label, changes in self.model.members.items()
        }

    @property
    def by_component(self) -> dict[str, "Method"]:
        """The methods that `components` gives, by their numbers, if they are used."""
        if not (self.components and self.per_component):
            return {}
        plain = self.without_search()
        inherited = {key: getattr(plain, key) for key in COMPONENT_KEYS}
        methods = {}
        for number, changes in self.components.items():
            values = changed(inherited, changes)
            # An optimizer passes on only to a model that it can tune.
            if "optimizer" not in changes and not isinstance(
                MODELS.create(values["model"]), TunableModel
            ):
                values["optimizer"] = None
            methods[number] = _inner_method(values, "components", number)
        return methods

    @property
    def inner_methods(self) -> dict[tuple[str, ...], "Method"]:
        """The `members` and the methods `by_component`, each under its key in a config."""
        inner = {("model", "members"): self.members, ("components",): self.by_component}
        return {(*key, name): own for key, named in inner.items() for name, own in named.items()}

    @property
    def leaves(self) -> list[Leaf[Any, Any]]:
        """The leaf of each model that is fitted, at any depth."""
        inner = [leaf for own in self.inner_methods.values() for leaf in own.leaves]
        return inner if isinstance(self.model, BlendModel) else [self.leaf, *inner]

    @property
    def every_input(self) -> Inputs:
        """The columns of all leaves together, with the most lags that one of them has."""
        inputs = [leaf.inputs for leaf in self.leaves]
        merged: dict[str, Any] = {
            kind: tuple(dict.fromkeys(name for own in inputs for name in getattr(own, kind)))
            for kind in _COLUMN_KINDS
        }
        return self.inputs.model_copy(update=merged | {"lags": self.most_lags})

    @property
    def most_lags(self) -> int:
        return max(leaf.inputs.lags for leaf in self.leaves)

    @property
    def named_parts(self) -> dict[str, Component]:
        """Each model, decomposition and so on, at any depth, by its dotted key."""
        parts = {key: part for key in COMPONENTS if (part := getattr(self, key))}
        parts |= {f"fallback.{model.name}.model": model for model in self.fallback}
        for depth, step in enumerate(self.decomposition.steps if self.decomposition else ()):
            parts["decomposition" + ".then" * depth] = step
        for key, own in self.inner_methods.items():
            prefix = ".".join(key)
            parts |= {f"{prefix}.{name}": part for name, part in own.named_parts.items()}
        return parts

    @property
    def levels(self) -> tuple[float, ...]:
        """The levels of all quantiles that it computes. The tables show those of `quantiles`."""
        bids, paths = self.costs.levels if self.costs else (), PATH_LEVELS * bool(self.scenarios)
        return tuple(sorted({*self.quantiles, *bids, *paths}))

    @property
    def is_global(self) -> bool:
        return getattr(self, "global")

    @property
    def outputs(self) -> dict[str, Any]:
        """The keys that give another method the same kinds of output, apart from a band."""
        return {"quantiles": self.quantiles, "costs": self.costs, "scenarios": self.scenarios}

    @property
    def fallback_methods(self) -> list["Method"]:
        """A power curve reads the method's wind. Any other fallback reads the power alone."""
        band = self.intervals and {"name": "constant", "level": self.intervals.level}
        methods = []
        for model in self.fallback:
            inputs = self.every_input if model.reads == "wind_speed" else Inputs()
            keys = {"model": model, "inputs": inputs, "intervals": band, "global": self.is_global}
            methods.append(Method.model_validate(keys | self.outputs))
        return methods

    def sources(self, label: str) -> list[str]:
        """Return the labels that the column `source` can have, if the method has this one."""
        return [label, *(model.name for model in self.fallback)]

    @property
    def forecast_wind(self) -> list[str]:
        """The speed, or the two components, of the wind that it reads at the target time."""
        wind = target_wind(self.every_input)
        return wind if set(wind) <= set(self.used_columns) else []

    @property
    def _optimizer_searches(self) -> bool:
        """Whether `optimizer` stands for a search of the model's default space."""
        return self.optimizer is not None and not isinstance(self.model, TunableModel)

    @property
    def used_search(self) -> SearchSettings | None:
        search = self.search
        if search is None and self._optimizer_searches:
            search = SearchSettings.model_validate({"optimizer": self.optimizer})
        if search is None or search.space:
            return search
        return SearchSettings.model_validate(dict(search) | {"space": default_space(self.model)})

    def without_columns(self, names: Collection[str]) -> Self:
        """Return the method without these inputs, or as it is if it cannot do without them."""

        def without(settings: Any) -> Any:
            if not isinstance(settings, dict):
                return settings
            if isinstance(inputs := settings.get("inputs"), dict):
                listed = inputs.keys() & _COLUMN_KINDS
                kept = {kind: [own for own in inputs[kind] if own not in names] for kind in listed}
                settings = settings | {"inputs": inputs | kept}
            return {key: without(value) for key, value in settings.items()}

        holders = {"inputs", "components", *["model"] * isinstance(self.model, BlendModel)}
        try:
            return self.model_validate(dict(self) | without(self.model_dump(include=holders)))
        except (InputError, ValidationError):
            return self

    def without_search(self) -> Self:
        own = None if self._optimizer_searches else self.optimizer
        return self.model_copy(update={"search": None, "optimizer": own})

    @property
    def leaf(self) -> Leaf[Any, Any]:
        """The model with its inputs, as a forecaster. That of a blend is never fitted."""
        model, lube = self.model, self.intervals
        if isinstance(lube, Lube):
            return LubeLeaf(model, self.inputs, self.optimizer, lube.band, lube=lube)
        kind = model.leaf if isinstance(model, LeafModel) else _LEAVES[model.reads]
        return kind(model, self.inputs, self.optimizer)

    @property
    def used_decomposition(self) -> Decomposition | None:
        """The decomposition, but for a baseline, which reads no lags, and a blend's members."""
        unused = self.leaf.baseline or isinstance(self.model, BlendModel)
        return None if unused else self.decomposition

    @property
    def decompositions(self) -> list[tuple[Decomposition, int]]:
        """Each decomposition that can be made before its fits, with the lags that it takes."""
        if used := self.used_decomposition:
            return [(stored_ahead(used), self.most_lags)]
        return [pair for own in self.members.values() for pair in own.decompositions]

    @property
    def decomposes_whole_series(self) -> bool:
        return any(own.protocol == "whole_series" for own, _ in self.decompositions)

    @property
    def used_columns(self) -> tuple[str, ...]:
        """The columns other than power that the model reads."""
        return tuple(dict.fromkeys(name for leaf in self.leaves for name in leaf.columns))

    @property
    def weather_columns(self) -> list[str]:
        """Those of the `used_columns` that are read at the target time."""
        return list(dict.fromkeys(name for leaf in self.leaves for name in leaf.weather_columns))

    @property
    def used_multistep(self) -> str | None:
        """The setting, or else the default of a model that forecasts all steps at once."""
        defaults = [leaf.multistep for leaf in self.leaves if leaf.multistep]
        return self.multistep or next(iter(defaults), None)

    @property
    def pretrained(self) -> bool:
        return any(isinstance(own, Model) and own.pretrained for own in self.named_parts.values())

    @property
    def uses_features(self) -> bool:
        return any(leaf.uses_features for leaf in self.leaves)

    @property
    def per_component(self) -> bool:
        decomposition = self.used_decomposition
        return decomposition is not None and decomposition.strategy == "per_component"

    @property
    def random(self) -> bool:
        drawn = any(model.random for model in (self.model, *self.fallback))
        drawn = drawn or any(inner.random for inner in self.inner_methods.values())
        return drawn or self.optimizer is not None or self.search is not None

    def default_label(self) -> str:
        parts = {
            "search": self.search.optimizer if self.search else None,
            "optimizer": self.optimizer,
            "decomposition": self.used_decomposition,
            "model": self.model,
            "correction": self.correction,
            "intervals": self.intervals,
        }
        names = {kind: part.display_name() if part else "" for kind, part in parts.items()}
        names["model"] = self.model.short_label()
        if used := self.used_decomposition:
            names["decomposition"] = used.short_label()
        # A label must not name a component that the search may replace.
        chosen = {key.removesuffix(".name") for key in self.search.space} if self.search else set()
        names |= {kind: f"best {kind}" for kind in names if kind in chosen}
        return "-".join(filter(None, names.values()))

    def look_ahead(self, record: Record) -> str:
        """Return the reasons why this method is no true forecast, or ''."""
        reasons = []
        if self.decomposes_whole_series:
            reasons.append("whole_series")
        if set(self.used_columns) & {*self.every_input.concurrent, *record.hindsight}:
            reasons.append("concurrent")
        return ", ".join(reasons)

    def check(self, record: Record) -> None:
        """Refuse a record that this method cannot run on."""
        with at_key("inputs"):
            self.inputs.check(record)
        if self.costs:
            with at_key("costs"):
                self.costs.check(record)
            for column in set(self.costs.columns) & set(self.every_input.future):
                raise InputError(
                    f"'{column}' is a cost, and is known only after delivery. List it under past.",
                    ("inputs", "future"),
                )
        self.leaf.check()
        for key, own in self.inner_methods.items():
            with at_key(*key):
                own.check(record)
        self.check_numbers()

    def check_numbers(self) -> None:
        """Refuse the number of a component that the decomposition does not give."""
        used = self.used_decomposition
        if used and (used.grouping or used.then or self.by_component):
            with at_key("decomposition"):
                count = component_count(used)
            with at_key("components"):
                places_of(self.by_component, count)


def _inner_method(values: dict[str, Any], *key: str) -> Method:
    with at_key(*key):
        try:
            return Method.model_validate(values)
        except ValidationError as error:
            raise explain(error) from None
