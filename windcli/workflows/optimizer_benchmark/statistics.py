"""Statistics over the table of runs. The score is `error`, or `igd` for fronts; lower is better."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from windcli.core.arrays import Floats
from windcli.metrics.ranks import ALPHA, critical_difference, friedman, holm, signed_rank_test

KEYS = ["optimizer", "function", "variant"]
ERROR_FLOOR = 1e-8


def summarise(runs: pd.DataFrame, score: str) -> pd.DataFrame:
    """Return the score's best, mean, median, deviation and worst, and the seconds of a run.

    The seconds are a median, since a worker's first run also loads the compiled code.
    """
    extra = ["hypervolume"] if score == "igd" else []
    columns = {name: runs[name].to_numpy(float) for name in (score, *extra, "seconds")}
    rows = []
    for key, at in runs.groupby(KEYS, sort=False).indices.items():
        values = columns[score][at]
        row = dict(zip(KEYS, key, strict=True)) | {
            "runs": len(values),
            "best": values.min(),
            "mean": values.mean(),
            "median": np.median(values),
            "std": _deviation(values),
            "worst": values.max(),
        }
        for name in extra:
            row |= {name: columns[name][at].mean(), f"{name}_std": _deviation(columns[name][at])}
        rows.append((at[0], row | {"seconds": np.median(columns["seconds"][at])}))
    return pd.DataFrame([row for _, row in sorted(rows, key=lambda pair: pair[0])])


def _deviation(values: Floats) -> float:
    """Return the standard deviation, scaled first since squares below 1e-324 underflow to 0."""
    scale = np.abs(values).max()
    if len(values) < 2 or not np.isfinite(scale):
        return np.nan
    return float(scale * np.std(values / scale, ddof=1)) if scale else 0.0


def by_function(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Pivot a column to optimizers by functions, both in their order of appearance."""
    wide = table.pivot(index="optimizer", columns="function", values=column)
    return wide.reindex(index=table["optimizer"].unique(), columns=table["function"].unique())


def rank(summary: pd.DataFrame) -> pd.DataFrame:
    """Return Friedman's mean ranks of the medians for each variant, with functions as blocks.

    An optimizer that finished no run on some function is not ranked.
    """
    rows = []
    for variant, own in summary.groupby("variant", sort=False):
        medians = by_function(own, "median").dropna()
        test = friedman(medians.to_numpy().T)
        shared = {
            "functions": test.blocks,
            "statistic": test.statistic,
            "p_value": test.p_value,
            "critical_difference": critical_difference(len(medians), test.blocks, ALPHA),
        }
        for at in np.argsort(test.mean_ranks, kind="stable"):
            rows.append((variant, medians.index[at], test.mean_ranks[at], *shared.values()))
    names = "variant optimizer mean_rank functions statistic p_value critical_difference"
    return pd.DataFrame(rows, columns=names.split())


def compare(runs: pd.DataFrame, score: str, reference: str) -> pd.DataFrame:
    """Run Wilcoxon's test of each optimizer against the reference, pairing runs by seed.

    Holm's correction covers the optimizers tested on one function and variant.
    """
    rows: list[Sequence[Any]] = []
    for (function, variant), own in runs.groupby(["function", "variant"], sort=False):
        scores = own.pivot(index="run", columns="optimizer", values=score)
        if reference not in scores:
            continue
        rivals = [name for name in own["optimizer"].unique() if name != reference]
        theirs = scores[reference].to_numpy()
        tests = []
        for name in rivals:
            ours = scores[name].to_numpy()
            paired = ~np.isnan(ours) & ~np.isnan(theirs)
            tests.append((int(paired.sum()), *signed_rank_test(ours[paired], theirs[paired])))
        corrected = holm([p for _, p, _ in tests])
        for name, (pairs, p, effect), p_holm in zip(rivals, tests, corrected, strict=True):
            verdict = "tie" if p_holm >= ALPHA else "better" if effect < 0 else "worse"
            testable = verdict != "tie" or pairs >= pairs_needed(len(rivals))
            rows.append((name, function, variant, reference, pairs, p, p_holm, verdict, testable))
    names = "reference pairs p_value p_holm verdict testable"
    return pd.DataFrame(rows, columns=[*KEYS, *names.split()])


def with_solved_runs_ranked(runs: pd.DataFrame, history: pd.DataFrame) -> pd.DataFrame:
    """Give each solved run an error below 0, and the lower the fewer evaluations it needed.

    CEC 2022 ranks its trials so (Kumar et al. 2021). Evaluations are known to the checkpoint.
    """
    keys = [*KEYS, "run"]
    solved = history[history["error"] <= ERROR_FLOOR].groupby(keys, observed=True)["evaluations"]
    needed = solved.min().reindex(pd.MultiIndex.from_frame(runs[keys])).to_numpy(float)
    return runs.assign(error=np.where(np.isnan(needed), runs["error"], -1 / needed))


def pairs_needed(rivals: int) -> int:
    """Return the fewest pairs with which one of `rivals` tests can be significant.

    With n pairs the least two-sided p-value is 2 / 2^n, and Holm multiplies it by the rivals.
    """
    return int(np.log2(2 * rivals / ALPHA)) + 1 if rivals else 0


def centre_bias(summary: pd.DataFrame) -> pd.DataFrame:
    """Return log10 of the shifted median score over the plain one, each floored at 1e-8."""
    plain, shifted = (
        summary.loc[summary["variant"] == name, ["optimizer", "function", "median"]].rename(
            columns={"median": name}
        )
        for name in ("plain", "shifted")
    )
    table = plain.merge(shifted, on=["optimizer", "function"])
    logs = np.log10(table[["plain", "shifted"]].clip(lower=ERROR_FLOOR))
    return table.assign(centre_bias=logs["shifted"] - logs["plain"])
