"""A fitted scikit-learn estimator as bytes, by skops, and the checks that skops leaves to us."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import skops.io
from numpy.typing import NDArray
from sklearn.ensemble import GradientBoostingRegressor, StackingRegressor
from sklearn.neighbors import KNeighborsRegressor, RadiusNeighborsRegressor
from sklearn.svm import SVR, NuSVR

TRUSTED = [
    "sklearn._loss.loss.HalfTweedieLoss",
    "sklearn._loss.loss.HalfTweedieLossIdentity",
    "sklearn.ensemble._hist_gradient_boosting.predictor.TreePredictor",
    "sklearn.gaussian_process.kernels.ConstantKernel",
    "sklearn.gaussian_process.kernels.Product",
    "sklearn.gaussian_process.kernels.RBF",
    "sklearn.neural_network._stochastic_optimizers.AdamOptimizer",
    "sklearn.neural_network._stochastic_optimizers.SGDOptimizer",
    "sklearn.tree._tree.Tree",
    "sklearn.utils._bunch.Bunch",
]
"""Beside skops' own list, which has the estimators, NumPy's arrays and plain containers."""

_NEIGHBOURS = (KNeighborsRegressor, RadiusNeighborsRegressor)


def dump_estimator(estimator: Any) -> NDArray[np.uint8]:
    """Return the estimator as bytes. It loses its search trees, which loading builds again."""
    for part, _ in _parts(estimator, 0):
        if isinstance(part, _NEIGHBOURS):
            part._tree = None
    return np.frombuffer(skops.io.dumps(estimator), dtype=np.uint8)


def load_estimator(content: NDArray[np.uint8], width: int) -> Any:
    """Load an estimator, and check the stored indices that compiled code would follow blindly."""
    estimator = skops.io.loads(content.tobytes(), trusted=TRUSTED)
    for part, columns in list(_parts(estimator, width)):
        if not _is_sound(part, columns):
            raise ValueError(f"a {type(part).__name__} has an index or a size out of range")
        if isinstance(part, _NEIGHBOURS) and hasattr(part, "_fit_X"):
            part.fit(part._fit_X, part._y)
    return estimator


def _parts(estimator: Any, width: int) -> Iterator[tuple[Any, int]]:
    """Yield every object in an estimator, with the fewest columns that can reach it."""
    waiting, seen = [(estimator, width)], set()
    while waiting:
        part, columns = waiting.pop()
        if (id(part), columns) in seen:
            continue
        seen.add((id(part), columns))
        fields = getattr(part, "__dict__", {})
        columns = min(columns, fields.get("n_features_in_", columns))
        yield part, columns
        if isinstance(part, StackingRegressor) and "final_estimator_" in fields:
            fields = fields.copy()
            added = sum(each != "drop" for each in part.estimators_)
            waiting.append((fields.pop("final_estimator_"), added + columns * part.passthrough))
        if isinstance(part, dict):
            inner = list(part.values())
        elif isinstance(part, np.ndarray):
            inner = list(part.flat) if part.dtype == object else []
        else:
            inner = list(part) if isinstance(part, list | tuple) else []
        waiting += [(each, columns) for each in (*inner, *fields.values())]


def _is_sound(part: Any, columns: int) -> bool:
    kind = type(part).__name__
    if kind == "Tree":
        if not (part.node_count == part.capacity > 0 and part.n_outputs == part.max_n_classes == 1):
            return False
        left = part.children_left
        return _is_tree(left == -1, left, part.children_right, part.feature, columns)
    if kind == "TreePredictor":
        keys = ("is_leaf", "left", "right", "feature_idx")
        leaf, left, right, column = (part.nodes[key] for key in keys)
        numeric = not part.nodes["is_categorical"].any()
        return numeric and _is_tree(leaf != 0, left, right, column, columns)
    if isinstance(part, GradientBoostingRegressor) and hasattr(part, "estimators_"):
        stages = part.estimators_
        grown = all(type(stage.tree_).__name__ == "Tree" for stage in stages.flat)
        return grown and stages.shape[1:] == (1,) and part.n_trees_per_iteration_ == 1
    if isinstance(part, SVR | NuSVR) and hasattr(part, "support_"):
        count = len(part.support_)
        shapes = (part._dual_coef_.shape, part._intercept_.shape, part._n_support.shape)
        return (
            shapes == ((1, count), (1,), (2,))
            and len(part.support_vectors_) == count
            and part.kernel in ("linear", "poly", "rbf", "sigmoid")
            and not part._sparse
            and "_impl" not in vars(part)
        )
    return True


def _is_tree(
    leaf: NDArray[Any], left: NDArray[Any], right: NDArray[Any], column: NDArray[Any], columns: int
) -> bool:
    """Return whether each split reads an input and has later children, so that walks end."""
    splits = np.flatnonzero(~leaf)
    children, read = np.array([left[splits], right[splits]]), column[splits]
    forward = ((splits < children) & (children < len(leaf))).all()
    return bool(len(leaf) and forward and ((read >= 0) & (read < columns)).all())
