import statistics

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from windcli.workflows.optimizer_benchmark.report.findings import findings, notes
from windcli.workflows.optimizer_benchmark.results import Benchmark


def benchmark_of(levels, functions=6, runs=12):
    """Errors scattered around each optimizer's plain and shifted level."""
    rng = np.random.default_rng(0)
    names = [f"F{number}" for number in range(1, functions + 1)]
    rows = [
        (optimizer, function, variant, run, level * rng.uniform(0.5, 1.5), 0.25)
        for optimizer, both in levels.items()
        for function in names
        for variant, level in zip(("plain", "shifted"), both, strict=True)
        for run in range(1, runs + 1)
    ]
    info = {
        "reference": next(iter(levels)),
        "functions": [{"name": name, "title": name} for name in names],
        "variants": ["plain", "shifted"],
        "runs": runs,
        "notes": [],
        "failures": [],
    }
    columns = ["optimizer", "function", "variant", "run", "error", "seconds"]
    return Benchmark(info, pd.DataFrame(rows, columns=columns))


LEVELS = {"steady": (1, 1), "drifter": (1e-200, 1e4), "poor": (100, 100)}


def errors(benchmark, optimizer, function="F2", variant="plain"):
    table = benchmark.runs.set_index(["optimizer", "function", "variant"]).sort_index()
    return table.loc[(optimizer, function, variant), "error"].to_numpy()


def test_the_summary_matches_exact_arithmetic_even_where_squares_underflow():
    benchmark = benchmark_of(LEVELS)
    own = errors(benchmark, "drifter").tolist()
    row = benchmark.summary.query("optimizer == 'drifter' and function == 'F2'").iloc[0]
    expected = [f(own) for f in (min, statistics.mean, statistics.median, statistics.stdev, max)]
    found = row[["best", "mean", "median", "std", "worst"]].tolist()
    assert found == pytest.approx(expected, rel=1e-12, abs=0)
    assert (row["runs"], row["seconds"]) == (12, 0.25)


def test_each_variant_is_ranked_by_itself():
    ranks = benchmark_of(LEVELS).ranks
    assert ranks["optimizer"].tolist() == ["drifter", "steady", "poor", "steady", "poor", "drifter"]
    assert ranks["mean_rank"].tolist() == [1, 2, 3] * 2
    assert ranks["p_value"].tolist() == pytest.approx([stats.chi2.sf(12, 2)] * 6)


def test_wilcoxon_pairs_runs_by_number_and_corrects_within_a_function():
    whole = benchmark_of({"a": (1, 1), "b": (1, 1), "c": (100, 0.01)})
    lost = whole.runs.query("optimizer == 'b' and run == 3").index
    tests = Benchmark(whole.info, whole.runs.drop(lost)).wilcoxon.query("function == 'F2'")
    pair = [np.delete(errors(whole, name), 2) for name in "ab"]
    assert tests["pairs"].tolist() == [11, 12] * 2
    assert tests["p_value"].iloc[0] == pytest.approx(stats.wilcoxon(*pair).pvalue)
    assert tests["p_holm"].iloc[1] == pytest.approx(2 * 2 / 2**12)
    assert tests["verdict"].tolist() == ["tie", "worse", "tie", "better"]


def test_centre_bias_floors_both_medians():
    benchmark = benchmark_of(LEVELS | {"exact": (0, 1e-12)})
    bias = benchmark.centre_bias.query("function == 'F2'").set_index("optimizer")["centre_bias"]
    shifted = np.median(errors(benchmark, "drifter", variant="shifted"))
    assert bias["drifter"] == pytest.approx(np.log10(shifted) + 8)
    assert bias["exact"] == 0
    assert abs(bias["steady"]) < 0.3


def test_an_optimizer_that_misses_a_function_is_not_ranked():
    whole = benchmark_of(LEVELS)
    rest = whole.runs.query("not (optimizer == 'steady' and function == 'F1')")
    assert set(Benchmark(whole.info, rest).ranks["optimizer"]) == {"drifter", "poor"}


def test_the_findings_open_with_the_shifted_functions_and_name_the_biased():
    shifted, plain, duels, bias = findings(benchmark_of(LEVELS))
    assert "shifted functions, steady ranks first" in shifted
    assert "significant only over drifter" in shifted
    assert "plain functions, drifter ranks first" in plain
    assert "steady is significantly better in 12 and worse in 0" in duels
    assert "for drifter (12.0)." in bias


def test_the_findings_claim_no_winner_among_equals():
    shifted, *_, bias = findings(benchmark_of({"a": (0, 0), "b": (0, 0)}))
    assert "a and b share first place" in shifted
    assert "do not differ significantly" in shifted
    assert bias.startswith("No optimizer")


@pytest.mark.parametrize("runs", [6, 7])
def test_a_note_says_when_no_test_can_be_significant(runs):
    benchmark = benchmark_of(LEVELS, runs=runs)
    assert bool(notes(benchmark)) == (set(benchmark.wilcoxon["verdict"]) == {"tie"}) == (runs == 6)


def test_solved_runs_are_ranked_by_their_evaluations():
    from windcli.workflows.optimizer_benchmark.statistics import with_solved_runs_ranked

    runs = pd.DataFrame({"optimizer": list("abc"), "function": "F1", "variant": "plain", "run": 1})
    errors = {100: [1, 0, 1], 200: [0, 0, 1e-7]}
    history = pd.concat([runs.assign(evaluations=at, error=own) for at, own in errors.items()])
    ranked = with_solved_runs_ranked(runs.assign(error=errors[200]), history)
    assert ranked.sort_values("error")["optimizer"].tolist() == ["b", "a", "c"]
