"""Gradient-boosted trees, by XGBoost (Chen and Guestrin 2016)."""

import re
import warnings
from importlib.metadata import distributions
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.extras import OptionalLibrary
from windcli.core.state import State
from windcli.models.base import Model, SearchSpace
from windcli.models.params import Params

_LIBRARY = OptionalLibrary("XGBoost", "xgboost", "rivals")
_OWN_KEYS = {
    "n_estimators": "trees", "num_boost_round": "trees", "max_depth": "depth",
    "eta": "learning_rate", "learning_rate": "learning_rate",
}  # fmt: skip
_SAMPLING = ("subsample", "colsample_", "rate_drop")


def _package() -> str:
    """Return which of its two names on PyPI is installed."""
    return "xgboost-cpu" if any(distributions(name="xgboost-cpu")) else "xgboost"


class XgBoost(Model):
    """Gradient-boosted trees with XGBoost's own defaults. Needs the extra `rivals`."""

    title: ClassVar[str] = "XGBoost"
    libraries: ClassVar[tuple[str, ...]] = (_package(),)
    search_space: ClassVar[SearchSpace] = {
        "trees": {"from": 30, "to": 500, "log": True},
        "learning_rate": {"from": 0.01, "to": 0.3, "log": True},
        "depth": {"from": 2, "to": 8},
    }

    trees: int = Field(100, ge=1, le=100_000, description="Rounds of boosting.")
    learning_rate: float = Field(
        0.3, gt=0, le=1, description="The factor by which each tree's contribution is shrunk."
    )
    depth: int = Field(6, ge=1, le=64, description="Levels of one tree, at most.")
    params: Params = Field({}, description="More of XGBoost's parameters, such as `subsample`.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        _LIBRARY.require(self.name)
        for key in self.params.keys() & _OWN_KEYS:
            raise InputError(f"set this as model.{_OWN_KEYS[key]}.", ("params", key))
        return self

    def __hash__(self) -> int:
        return hash(self.trees)

    @property
    def random(self) -> bool:  # type: ignore[override]
        seeded = {"seed", "random_state"} & self.params.keys()
        return not seeded and any(key.startswith(_SAMPLING) for key in self.params)

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        xgboost = _import_xgboost()
        seed = {"seed": int(rng.integers(2**31))} if self.random else {}
        own = {"eta": self.learning_rate, "max_depth": self.depth, "nthread": 1}
        data = xgboost.DMatrix(inputs, target, nthread=1)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                booster = xgboost.train(self.params | own | seed, data, self.trees)
            except xgboost.core.XGBoostError as error:
                cause = re.sub(r"^\[.*?\] \S+ ", "", str(error)).partition("\n")[0]
                raise InputError(
                    f"XGBoost cannot be fitted ({cause}). Change model.params."
                ) from None
        # Of a misspelt parameter, XGBoost only warns.
        for warning in caught:
            if unused := re.search(r"\{ (.*) \} are not used", str(warning.message)):
                raise InputError(f"XGBoost does not use {unused[1]}. Check model.params.")
        return {"booster": np.frombuffer(booster.save_raw("ubj"), np.uint8)}

    def predict(self, state: State, inputs: Floats) -> Floats:
        xgboost = _import_xgboost()
        booster = xgboost.Booster({"nthread": 1}, model_file=bytearray(state["booster"]))
        return booster.predict(xgboost.DMatrix(inputs, nthread=1)).astype(float)


def _import_xgboost() -> Any:
    with _LIBRARY.loading():
        import xgboost

    return xgboost
