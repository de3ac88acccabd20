"""The tables `pairwise.csv` and `ablation.csv`: one method against each of several."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from windcli.metrics.point import mae, percentage_errors, rmse, skill
from windcli.results.aligned import Aligned
from windcli.results.outline import Group, Outline
from windcli.results.pair_tests import PairTests

_PAIRWISE = [
    "case", "horizon", "method", "rival", "n", "rmse_gain", "mae_gain", "mape_gain", "statistic",
    "p_value", "p_holm", "rmse_gain_low", "rmse_gain_high", "confidence", "lags", "rmse",
    "rival_rmse", "look_ahead", "rival_look_ahead", "untested", "times_needed",
]  # fmt: skip
_ABLATION = [*_PAIRWISE[:4], "without", *_PAIRWISE[4:]]


def against_rivals(
    pair_tests: dict[Group, PairTests], outline: Outline, floor: float
) -> pd.DataFrame:
    """Test the reference against every other method. Its ablations have their own table."""
    pairs = [
        (outline.reference, label)
        for label, method in outline.methods.items()
        if outline.reference not in (None, label)
        and method["role"] != "ablation"
        and not outline.is_other_band(label)
    ]
    return _table(_records(pair_tests, outline, pairs, floor), _PAIRWISE)


def against_ablations(
    pair_tests: dict[Group, PairTests], outline: Outline, floor: float
) -> pd.DataFrame:
    """Test the main method against itself without one part. A gain is what that part adds."""
    main = [method for method in outline.methods.values() if method["role"] == "main"]
    pairs = []
    for label, method in outline.methods.items():
        if method["role"] == "ablation" and main:
            of_run = [own for own in main if own.get("run") == method.get("run")] or main
            alike = [own for own in of_run if own["swept"] == method["swept"]] or of_run
            pairs.append((alike[0]["label"], label))
    records = [
        record | {"without": outline.methods[record["rival"]].get("without", "")}
        for record in _records(pair_tests, outline, pairs, floor)
    ]
    return _table(records, _ABLATION)


def _table(records: list[dict[str, Any]], columns: list[str]) -> pd.DataFrame:
    return pd.DataFrame(records, columns=columns).astype({"horizon": "Int64"})


def _records(
    pair_tests: dict[Group, PairTests],
    outline: Outline,
    pairs: Sequence[tuple[Any, str]],
    floor: float,
) -> list[dict[str, Any]]:
    records = []
    for tests in pair_tests.values():
        rows = tests.rows
        present = [pair for pair in pairs if set(pair) <= rows.rows.keys() & outline.methods.keys()]
        for method, rival in present:
            test = tests.record(method, rival)
            own, other = (
                _mean_errors(rows, method, rival, floor),
                _mean_errors(rows, rival, method, floor),
            )
            records.append(
                test
                | {f"{name}_gain": skill(own[name], other[name]) for name in own}
                | {"rmse_gain_low": test["skill_low"], "rmse_gain_high": test["skill_high"]}
                | {"rmse": own["rmse"], "rival_rmse": other["rmse"]}
                | {"look_ahead": outline.reasons[method]}
                | {"rival_look_ahead": outline.reasons[rival]}
            )
    return records


def _mean_errors(rows: Aligned, method: str, other: str, floor: float) -> dict[str, float]:
    """Return a method's mean scores over its repeats, on the rows that the other has too."""
    both = rows.has(method, other)
    actual, capacity = (rows.shared(name).to_numpy()[both] for name in ("actual", "capacity"))
    sizes = [
        (
            rmse(actual - own),
            mae(actual - own),
            mae(percentage_errors(actual, own, floor * capacity)),
        )
        for own in rows.values("forecast", method).compress(both, axis=1)
    ]
    return dict(zip(("rmse", "mae", "mape"), np.mean(sizes, axis=0).tolist(), strict=True))
