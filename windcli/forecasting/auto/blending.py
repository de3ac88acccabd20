"""Validation folds, and the weights of the learners."""

import math
from collections.abc import Iterator

import numpy as np

from windcli.core.arrays import Floats, Indexes, Mask
from windcli.forecasting.rows import Rows
from windcli.models.base import blocks

_BLOCKS_PER_FOLD = 4
_MOST_PURGED_SHARE = 0.25
_PULL_TO_EQUAL = 0.02
_ROWS_AT_FULL_PULL = 5000
_LONG_HISTORY_SAMPLES, _LONG_HISTORY_TIMES = 25_000, 10_000
_LONG_HISTORY_FOLDS = 3 / 5
_CHANCE_GAIN = 50.0
_LEAD_RATIO = 3


def fold_count(rows: Rows, asked: int, overlap: float = 1) -> int:
    """Return how many folds to fit.

    On a long history their learners differ little, and three do the work of five in half the time.
    If `overlap` neighbouring times share one error, they count as one.
    """
    times = len(np.unique(rows.targets)) / overlap
    long = len(rows) >= _LONG_HISTORY_SAMPLES and times >= _LONG_HISTORY_TIMES
    return math.ceil(_LONG_HISTORY_FOLDS * asked) if long else asked


def folds(rows: Rows, count: int, purge: bool) -> Iterator[tuple[Mask, Mask]]:
    """Yield each fold's training and validation rows. Its blocks lie all over the period.

    With `purge`, rows whose lead overlaps a validation block's are in neither.
    """
    parts = blocks(len(rows), count * _BLOCKS_PER_FOLD)
    rows_per_target = len(rows) / len(np.unique(rows.targets))
    lead = int(rows.leads.max() * rows_per_target) if purge else 0
    margin = min(lead, int(_MOST_PURGED_SHARE * len(rows) / len(parts)))
    for fold in range(count):
        training, validation = np.ones(len(rows), dtype=bool), np.zeros(len(rows), dtype=bool)
        for part in parts[fold::count]:
            validation[part] = True
            training[max(0, part.start - margin) : part.stop + margin] = False
        yield training, validation


def similar_leads(leads: Indexes) -> Indexes:
    """Group leads that are much alike, and return the first of each group but the first."""
    distinct = np.unique(leads)
    edges, start = [], distinct[0]
    for lead in distinct:
        if lead >= _LEAD_RATIO * start:
            edges.append(start := lead)
    return np.array(edges, dtype=np.intp)


def blend_weights(forecasts: Floats, target: Floats) -> Floats:
    """Return the non-negative weights that add to 1 and give the least squared error.

    `forecasts` is (rows, learners). The learners' errors are alike, so the weights are shrunk
    towards equal ones, or chance would decide them. More rows get less shrinkage.
    """
    from scipy.optimize import nnls

    errors = forecasts - target[:, None]
    gram, count = errors.T @ errors / len(target), forecasts.shape[1]
    pull = _PULL_TO_EQUAL * min(1, _ROWS_AT_FULL_PULL / len(target))
    gram += (pull * gram.diagonal().min() + 1e-12) * np.eye(count)
    # Up to a factor, the w >= 0 that minimises w'Gw - 2 sum(w) is the one that is wanted.
    root = np.linalg.cholesky(gram)
    weights = nnls(root.T, np.linalg.solve(root, np.ones(count)))[0]
    return weights / weights.sum()


def blend_share(blend: Floats, persistence: Floats, target: Floats, lead: float) -> float:
    """Return the blend's weight beside persistence, near 0 if chance could explain its gain.

    Cross-validation cannot tell: a short stretch of wind seems to return to its own mean, and all
    its folds agree on that.
    """
    found = np.mean((blend - persistence) ** 2)
    chance = _CHANCE_GAIN * np.sqrt(lead) / len(target) * np.mean((blend - target) ** 2)
    return float(found**2 / (found**2 + chance**2)) if found else 0.0
