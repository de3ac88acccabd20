"""Gradient-boosted trees, by LightGBM (Ke et al. 2017)."""

import sys
from collections.abc import Iterable
from functools import partial
from typing import Any, ClassVar

import numpy as np
from pydantic import Field

from windcli.core.arrays import Floats, Mask
from windcli.core.errors import InputError
from windcli.core.state import State
from windcli.models.base import Model, SearchSpace
from windcli.models.trees import predict_trees

__all__ = ["LightGbm", "grow_on_parts", "grow_trees", "predict_trees"]

_RUNTIMES = {
    "darwin": "Install it with: brew install libomp",
    "win32": "Install Microsoft's Visual C++ Redistributable.",
}
# Left to itself LightGBM times two layouts and takes the faster, so that its sums vary by run.
_REPEATABLE = {"deterministic": True, "force_col_wise": True, "num_threads": 1, "verbosity": -1}


def grow_trees(inputs: Floats, target: Floats, trees: int, **parameters: Any) -> str:
    """Fit a model, and return it as LightGBM's text.

    `parameters` are LightGBM's own, and `inputs` may hold NaN.
    """
    return _grow(_import_lightgbm().Dataset(inputs, target), trees, parameters)


def grow_on_parts(
    inputs: Floats, target: Floats, parts: Iterable[tuple[Mask, int]], trees: int, **parameters: Any
) -> list[str]:
    """Run `grow_trees` on each part of the rows, with its own seed. All share one set of bins."""
    data = _import_lightgbm().Dataset(inputs, target, params=parameters | _REPEATABLE).construct()
    return [
        _grow(data.subset(np.flatnonzero(rows).tolist()), trees, parameters | {"seed": seed})
        for rows, seed in parts
    ]


def _grow(data: Any, trees: int, parameters: dict[str, Any]) -> str:
    # Otherwise LightGBM writes the trees out and parses them again, to free its data.
    train = partial(_import_lightgbm().train, keep_training_booster=True)
    return str(train(parameters | _REPEATABLE, data, trees).model_to_string())


def _import_lightgbm() -> Any:
    try:
        import lightgbm
    except OSError as error:
        cause = str(error).partition("\n")[0]
        fix = _RUNTIMES.get(sys.platform, "Install your system's libgomp, such as libgomp1.")
        raise InputError(
            f"LightGBM cannot load its library, which needs OpenMP. {fix}\nThe cause: {cause}"
        ) from error
    return lightgbm


class LightGbm(Model):
    """Gradient-boosted trees with LightGBM's own defaults."""

    title: ClassVar[str] = "LightGBM"
    search_space: ClassVar[SearchSpace] = {
        "trees": {"from": 30, "to": 500, "log": True},
        "learning_rate": {"from": 0.01, "to": 0.3, "log": True},
        "leaves": {"from": 4, "to": 64, "log": True},
        "leaf_rows": {"from": 5, "to": 200, "log": True},
    }

    trees: int = Field(100, ge=1, le=100_000, description="Rounds of boosting.")
    learning_rate: float = Field(
        0.1, gt=0, le=1, description="The factor by which each tree's contribution is shrunk."
    )
    leaves: int = Field(31, ge=2, le=4096, description="Leaves of one tree, at most.")
    leaf_rows: int = Field(20, ge=1, description="Training rows in one leaf, at least.")
    ridge: float = Field(0, ge=0, description="Penalty on the squared values of the leaves.")

    def fit(self, inputs: Floats, target: Floats, rng: np.random.Generator) -> State:
        text = grow_trees(
            inputs,
            target,
            self.trees,
            learning_rate=self.learning_rate,
            num_leaves=self.leaves,
            min_data_in_leaf=self.leaf_rows,
            lambda_l2=self.ridge,
        )
        return {"trees": text}

    def predict(self, state: State, inputs: Floats) -> Floats:
        return predict_trees(state["trees"], inputs)
