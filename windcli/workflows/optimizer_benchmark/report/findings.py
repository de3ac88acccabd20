"""What a comparison shows, in plain words."""

import pandas as pd

from windcli.core.text import counted, listed
from windcli.metrics.ranks import ALPHA
from windcli.reports.tables.significance import p_phrase
from windcli.workflows.optimizer_benchmark.results import Benchmark

BIASED = 1.0
"""The mean centre bias at which an optimizer is named: ten times the error when shifted."""


def setup(benchmark: Benchmark) -> str:
    """Return a sentence on what was compared, and on what budget."""
    info = benchmark.info
    return (
        f"{counted(len(benchmark.optimizers), 'optimizer')} on "
        f"{counted(len(benchmark.functions), 'function')}, {listed(benchmark.variants)}: "
        f"{counted(info['runs'], 'run')} of {info['evaluations']:,} evaluations each, "
        f"seed {info['seed']}."
    )


def findings(benchmark: Benchmark) -> list[str]:
    """Return the findings. Shifted functions come first, as a real optimum may lie anywhere."""
    rankings = [
        _ranking(variant, benchmark.ranks_of(variant)) for variant in reversed(benchmark.variants)
    ]
    return [
        sentence for sentence in (*rankings, _test_counts(benchmark), _bias(benchmark)) if sentence
    ]


def notes(benchmark: Benchmark) -> list[str]:
    """Return the notes on what limits the findings."""
    info, found = benchmark.info, list(benchmark.info["notes"])
    if info["failures"]:
        found.append(
            f"{counted(len(info['failures']), 'run')} failed. The tables hold the others, and an "
            "optimizer without a finished run on some function is not ranked."
        )
    if benchmark.too_few_runs:
        more = f"--runs {benchmark.runs_needed} or more"
        found.append(
            f"Too few runs for a test: with {counted(benchmark.wilcoxon['pairs'].max(), 'run')} "
            f"Wilcoxon's test cannot find any difference, so none is shown. It needs {more} here."
        )
    elif untested := len(benchmark.wilcoxon) - len(tested(benchmark)):
        found.append(
            f"Failed runs leave too few for Wilcoxon's test in {counted(untested, 'place')}, "
            "where no verdict is shown."
        )
    return found


def tested(benchmark: Benchmark) -> pd.DataFrame:
    """Return the tests that had enough runs to find a difference."""
    return benchmark.wilcoxon[benchmark.wilcoxon["testable"].astype(bool)]


def _ranking(variant: str, ranks: pd.DataFrame) -> str:
    if len(ranks) < 2:
        return ""
    first = ranks.iloc[0]
    leaders = list(ranks.loc[ranks["mean_rank"] == first["mean_rank"], "optimizer"])
    lead = f"{listed(leaders)} {'ranks' if len(leaders) == 1 else 'share'} first"
    lead += "" if len(leaders) == 1 else " place"
    if first["functions"] == 1:
        return f"On the {variant} function, {lead} of {len(ranks)}."
    opening = (
        f"On the {variant} functions, {lead}, with a mean rank of {first['mean_rank']:.2f} "
        f"among {len(ranks)}."
    )
    test = f"Friedman's {p_phrase(first['p_value'])}"
    if first["p_value"] >= ALPHA:
        return f"{opening} The ranks do not differ significantly ({test})."
    gaps = ranks["mean_rank"] - first["mean_rank"]
    behind = list(ranks.loc[gaps > first["critical_difference"], "optimizer"])
    clear = f"significant only over {listed(behind)}" if behind else "not significant"
    if len(behind) == len(ranks) - len(leaders):
        clear = "significant over all the others"
    return f"{opening} The ranks differ ({test}); the lead is {clear}."


def _test_counts(benchmark: Benchmark) -> str:
    variant, tests = benchmark.variants[-1], tested(benchmark)
    verdicts = list(tests.loc[tests["variant"] == variant, "verdict"])
    if not verdicts:
        return ""
    return (
        f"In {counted(len(verdicts), 'test')} against one rival on one {variant} function, "
        f"{benchmark.info['reference']} is significantly better in {verdicts.count('worse')} "
        f"and worse in {verdicts.count('better')}."
    )


def _bias(benchmark: Benchmark) -> str:
    if benchmark.variants == ["plain"]:
        return (
            "Only plain functions were scored, which flatters methods that drift to the origin. "
            "Compare them on the shifted variants too."
        )
    means = benchmark.mean_bias.dropna().sort_values(ascending=False, kind="stable")
    if means.empty:
        return ""
    biased = [f"{name} ({value:.1f})" for name, value in means.items() if value >= BIASED]
    if not biased:
        worst = benchmark.centre_bias.loc[benchmark.centre_bias["centre_bias"].idxmax()]
        return (
            f"No optimizer's {benchmark.score_name} grows tenfold, on average, with the shift. "
            f"The largest centre bias is {worst['centre_bias']:z.1f}, for {worst['optimizer']} "
            f"on {worst['function']}."
        )
    return (
        f"Centre bias: when the optimum is shifted, the {benchmark.score_name} grows by one or "
        f"more powers of ten, on average, for {listed(biased)}. Their plain results say little "
        "about real problems."
    )
