"""Forecasts from trees in LightGBM's text, without LightGBM.

Its own parser trusts every index and size in the text, so a saved model never reaches it.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.core.errors import InputError

_ZERO = float(np.float32(1e-35))
"""LightGBM reads any value this small as 0."""

# Up to this many pairs of a row and a tree, NumPy is done before Numba has loaded.
_FEW_WALKS = 200_000
# The bits of `decision_type`. The others mark categories, and zeros that stand for NaN.
_DEFAULT_LEFT, _KNOWS_NAN = 2, 8
_PLAIN_SUMS = ("regression", "regression_l1", "huber", "quantile")


@dataclass(frozen=True)
class Trees:
    """The splits of all trees in flat arrays. An index n >= 0 is a split, and ~n is a leaf."""

    width: int
    roots: Indexes
    splits: Indexes
    """The number of splits in each tree. They follow its root, each after its parent."""

    column: Indexes
    threshold: Floats
    nan_left: Mask
    left: Indexes
    right: Indexes
    leaves: Floats


def predict_trees(text: str, inputs: Floats) -> Floats:
    """Return exactly what LightGBM would forecast for `inputs` as (rows, inputs)."""
    try:
        _require(isinstance(text, str), "they are no text")
        trees = read_trees(text)
        _require(trees.width == inputs.shape[1], "they read another number of inputs")
    except (ValueError, OverflowError) as error:
        raise InputError(f"the stored trees are damaged ({error}). Fit the model again.") from None
    inputs = np.ascontiguousarray(inputs, dtype=float)
    if len(inputs) * len(trees.roots) <= _FEW_WALKS:
        return _walk(trees, np.where(np.abs(inputs) <= _ZERO, 0.0, inputs))
    from windcli.models.trees_kernel import add_trees

    nodes = (trees.column, trees.threshold, trees.nan_left, trees.left, trees.right)
    return add_trees(inputs, _ZERO, trees.roots, trees.splits, nodes, trees.leaves)


@lru_cache(maxsize=32)
def read_trees(text: str) -> Trees:
    """Parse the text. It is a `ValueError` unless every walk ends at a leaf of its own tree."""
    _require("\nend of trees" in text, "they are cut off")
    lines: dict[str, list[str]] = {}
    for key, value in re.findall(r"\n(\w+)=(.*)", text.partition("\nend of trees")[0]):
        lines.setdefault(key, []).append(value)
    _require(
        lines.get("num_tree_per_iteration") == ["1"]
        and lines.get("objective", [""])[0].partition(" ")[0] in _PLAIN_SUMS
        and set(lines.get("is_linear", "0")) == {"0"},
        "they are of another kind",
    )

    def numbers(key: str, counts: Indexes, kind: type) -> np.ndarray:
        found = lines.get(key, [])
        values: np.ndarray = np.array(" ".join(found).split(), dtype=kind)
        lengths = [line.count(" ") + bool(line) for line in found]
        whole = lengths == counts.tolist() and len(values) == counts.sum()
        _require(whole, f"{key} has the wrong length")
        return values

    count = len(" ".join(lines.get("tree_sizes", [])).split())
    _require(count > 0, "there are none")
    width = int(numbers("max_feature_idx", np.ones(1, dtype=int), int)[0]) + 1
    sizes = numbers("num_leaves", np.ones(count, dtype=int), int)
    leaves, splits = numbers("leaf_value", sizes, float), sizes - 1
    column, decision = (numbers(key, splits, int) for key in ("split_feature", "decision_type"))
    threshold = numbers("threshold", splits, float)
    _require(((column >= 0) & (column < width)).all(), "a split reads no input")
    _require(not (decision & ~(_DEFAULT_LEFT | _KNOWS_NAN)).any(), "a split is of another kind")
    _require(np.isfinite(leaves).all() and not np.isnan(threshold).any(), "a value is no number")

    tree = np.repeat(np.arange(count), splits)
    first_split, first_leaf = splits.cumsum() - splits, sizes.cumsum() - sizes

    def children(key: str) -> Indexes:
        child, own = numbers(key, splits, int), np.arange(len(tree)) - first_split[tree]
        inside = np.where(child < 0, ~child < sizes[tree], (own < child) & (child < splits[tree]))
        _require(inside.all(), "a branch leaves its tree, or runs in a circle")
        return np.where(child < 0, child - first_leaf[tree], child + first_split[tree])

    roots = np.where(splits > 0, first_split, ~first_leaf)
    nan_left = np.where(decision & _KNOWS_NAN, decision & _DEFAULT_LEFT > 0, threshold >= 0)
    left, right = children("left_child"), children("right_child")
    return Trees(width, roots, splits, column, threshold, nan_left, left, right, leaves)


def _require(holds: bool | np.bool_, fault: str) -> None:
    if not holds:
        raise ValueError(fault)


def _walk(trees: Trees, inputs: Floats) -> Floats:
    """Send all rows down all trees together, a level at a time, and add up their leaves."""
    count = len(trees.roots)
    places = np.tile(trees.roots, len(inputs))
    moving = np.flatnonzero(places >= 0)
    while len(moving):
        split = places[moving]
        value = inputs[moving // count, trees.column[split]]
        goes_left = np.where(
            np.isnan(value), trees.nan_left[split], value <= trees.threshold[split]
        )
        places[moving] = np.where(goes_left, trees.left[split], trees.right[split])
        moving = moving[places[moving] >= 0]
    # A running sum adds the trees in LightGBM's order, where `sum` would add them in pairs.
    return trees.leaves[~places].reshape(-1, count).cumsum(axis=1)[:, -1]
