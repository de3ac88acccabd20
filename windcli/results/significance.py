"""The tables `significance.csv` and `ranks.csv`."""

import pandas as pd

from windcli.metrics.ranks import critical_difference, friedman
from windcli.results.outline import CLIMATOLOGY, PERSISTENCE, POWER_CURVE, Group, Outline
from windcli.results.pair_tests import PairTests

_TESTED = (PERSISTENCE, POWER_CURVE, CLIMATOLOGY)
_TESTS = [
    "case", "method", "horizon", "baseline", "look_ahead", "n", "skill", "skill_low",
    "skill_high", "lags", "statistic", "p_value", "p_holm", "confidence", "untested",
    "times_needed",
]  # fmt: skip
_RANKS = [
    "method", "look_ahead", "mean_rank", "cases", "statistic", "p_value", "critical_difference"
]  # fmt: skip


def against_baselines(pair_tests: dict[Group, PairTests], outline: Outline) -> pd.DataFrame:
    """Test each method against persistence, the power curve and climatology."""
    records = []
    for own in pair_tests.values():
        for baseline in (name for name in _TESTED if name in own.methods):
            rivals = [method for method in own.methods if _meets(method, baseline, outline)]
            records += [
                own.record(method, baseline)
                | {"baseline": baseline, "look_ahead": outline.reasons[method]}
                for side in outline.apart(rivals)
                for method in side
            ]
    return pd.DataFrame(records, columns=_TESTS).astype({"horizon": "Int64"})


def _meets(method: str, baseline: str, outline: Outline) -> bool:
    if method == baseline:
        return False
    if baseline == PERSISTENCE:
        return True
    fair = bool(outline.reasons[method]) or not outline.reasons[baseline]
    return fair and method not in outline.baselines


def rank_over_cases(summary: pd.DataFrame, outline: Outline) -> pd.DataFrame:
    """Rank the methods by mean NRMSE with Friedman's test.

    Each case is one block, since its horizons share their weather. Where a method failed it gets
    the score of persistence, so that the case still counts for the others.
    """
    errors = summary.pivot(index=["case", "horizon"], columns="method", values="nrmse")
    if PERSISTENCE in errors:
        errors = errors.mask(errors.isna(), errors[PERSISTENCE], axis=0)
    records = []
    for methods in outline.apart(outline.methods):
        by_case = errors[methods].dropna().groupby("case").mean()
        if min(by_case.shape) < 2:
            continue
        test = friedman(by_case.to_numpy())
        gap = critical_difference(len(methods), test.blocks)
        records += [
            (method, outline.reasons[method], rank, test.blocks, test.statistic, test.p_value, gap)
            for rank, method in sorted(zip(test.mean_ranks, methods, strict=True))
        ]
    return pd.DataFrame(records, columns=_RANKS)
