"""A comparison's tables, as people read them."""

import math
from dataclasses import replace
from typing import Any

import pandas as pd

from windcli.reports.render.table import Cell, Row, Table, number, p_value
from windcli.workflows.optimizer_benchmark.report.findings import tested
from windcli.workflows.optimizer_benchmark.results import Benchmark
from windcli.workflows.optimizer_benchmark.statistics import KEYS, by_function

_MARKS = {"better": " +", "worse": " -", "tie": " ="}
_FUNCTIONS_ACROSS = 8
_VERDICTS = ("better", "tie", "worse")


def overview(benchmark: Benchmark) -> Table:
    """Return a table with a row for each optimizer, in the order of the shifted ranks."""
    names, reference = benchmark.ranked_optimizers, benchmark.info["reference"]
    columns = {"optimizer": [Cell(name) for name in names]}
    notes = [f"Rank: Friedman's mean rank of the median {benchmark.score_name}; 1 is best."]
    for variant in benchmark.variants:
        ranks = benchmark.ranks_of(variant).set_index("optimizer")["mean_rank"].reindex(names)
        columns[f"rank {variant}"] = [number(x, ".2f", bold=x == ranks.min()) for x in ranks]
    if not benchmark.centre_bias.empty:
        columns["centre bias"] = [number(x, ".1f") for x in benchmark.mean_bias.reindex(names)]
        notes.append(f"Centre bias: the mean over the functions of {_bias_formula(benchmark)}.")
    if not tested(benchmark).empty:
        counts = tested(benchmark).value_counts(["optimizer", "variant", "verdict"]).to_dict()
        for variant in benchmark.variants:
            tallies = [[counts.get((n, variant, v), 0) for v in _VERDICTS] for n in names]
            columns[f"+/=/- {variant}"] = [*map(_tally, tallies)]
            if reference in names:
                columns[f"+/=/- {variant}"][names.index(reference)] = Cell("reference", 0)
        notes.append(f"+/=/-: on how many functions it is {_verdicts(reference)}.")
    seconds = benchmark.runs.groupby("optimizer")["seconds"].median().reindex(names)
    columns["seconds"] = [number(value, ".3f") for value in seconds]
    return Table("Ranking", list(columns), [list(zip(*columns.values(), strict=True))], notes)


def _tally(counts: list[int]) -> Cell:
    better, _, worse = counts
    return Cell("/".join(map(str, counts)), better - worse) if any(counts) else number(math.nan, "")


def _verdicts(reference: str) -> str:
    return (
        f"better than {reference}, not significantly different, or worse "
        "(Wilcoxon's test with Holm's correction, at 5%)"
    )


def _bias_formula(benchmark: Benchmark) -> str:
    return f"log10(shifted / plain median {benchmark.score_name}), each floored at 1e-8"


def _with_tests(benchmark: Benchmark, variant: str) -> pd.DataFrame:
    """Return the summary of one variant, with each row's test against the reference."""
    own = benchmark.summary[benchmark.summary["variant"] == variant]
    table = own.merge(tested(benchmark), on=KEYS, how="left")
    return table.assign(p_holm=table["p_holm"].astype(float), verdict=table["verdict"].fillna(""))


def medians(benchmark: Benchmark, variant: str) -> Table:
    table = _with_tests(benchmark, variant)
    values, verdicts = by_function(table, "median"), by_function(table, "verdict")
    lowest, rows = values.min(), []
    for name in values.index:
        row = [Cell(name)]
        for function, value in values.loc[name].items():
            cell = number(value, ".1e" if value else ".0f", bold=value == lowest[function])
            row.append(replace(cell, text=cell.text + _MARKS.get(verdicts.at[name, function], "")))
        rows.append(row)
    title = f"Median {benchmark.score_name}, {variant}"
    return _transposed_if_wide(Table(title, ["optimizer", *values], [rows], _marks(benchmark)))


def _marks(benchmark: Benchmark) -> list[str]:
    note = f"+, = and -: {_verdicts(benchmark.info['reference'])}."
    return [] if tested(benchmark).empty else [note]


def _transposed_if_wide(table: Table) -> Table:
    """Put the functions in rows and the optimizers in columns, if there are many functions."""
    if len(table.header) - 1 <= max(_FUNCTIONS_ACROSS, len(table.rows)):
        return table
    names, *columns = zip(*table.rows, strict=True)
    rows = [[Cell(name), *own] for name, own in zip(table.header[1:], columns, strict=True)]
    return replace(table, header=["function", *(cell.text for cell in names)], groups=[rows])


def centre_bias(benchmark: Benchmark) -> list[Table]:
    if benchmark.centre_bias.empty:
        return []
    values = by_function(benchmark.centre_bias, "centre_bias")
    values["mean"] = benchmark.mean_bias
    rows = [[Cell(name), *(number(x, ".1f") for x in row)] for name, row in values.iterrows()]
    note = (
        f"Each figure is {_bias_formula(benchmark)}. At 0 the shift makes no difference. A lone "
        "large figure can be chance, where about half of the runs end in a local minimum."
    )
    return [_transposed_if_wide(Table("Centre bias", ["optimizer", *values], [rows], [note]))]


def friedman(benchmark: Benchmark) -> list[Table]:
    tests = benchmark.ranks.drop_duplicates("variant").dropna(subset="p_value")
    rows = [
        [
            Cell(test.variant),
            number(test.functions, ".0f"),
            number(test.statistic, ".2f"),
            p_value(test.p_value),
            number(test.critical_difference, ".2f"),
        ]
        for test in tests.itertuples()
    ]
    header = ["variant", "functions", "chi-squared", "p", "critical difference"]
    note = "Two mean ranks differ at 5% if they are more than the critical difference apart."
    return [Table("Friedman's test", header, [rows], [note])] if rows else []


def details(benchmark: Benchmark, variant: str) -> Table:
    """Return each optimizer's best, mean and median on each function, with its test."""
    groups = []
    for _, own in _with_tests(benchmark, variant).groupby("function", sort=False):
        best = own.min(numeric_only=True).to_dict()
        if "hypervolume" in own:
            best["hypervolume"] = own["hypervolume"].max()
        groups.append([_detail(row, best) for row in own.to_dict("records")])
    volume = ["hypervolume"] if benchmark.score == "igd" else []
    header = ["function", "optimizer", "best", "mean", "median", *volume, "seconds", "p"]
    note = "Means stand with their standard deviation over the runs, and the best is in bold."
    if tested(benchmark).empty:
        header, groups = header[:-1], [[row[:-1] for row in group] for group in groups]
    title = f"{'IGD' if volume else 'Error'} by function, {variant}"
    return Table(title, header, groups, [note, *_marks(benchmark)])


def _detail(row: dict[str, Any], best: dict[str, float]) -> Row:
    def cell(name: str, spec: str = ".2e", spread: float = math.nan) -> Cell:
        spec = spec if row[name] else ".0f"
        return number(row[name], spec, spread, bold=row[name] == best[name])

    test = p_value(row["p_holm"])
    return [
        Cell(row["function"]),
        Cell(row["optimizer"]),
        cell("best"),
        cell("mean", spread=row["std"]),
        cell("median"),
        *([cell("hypervolume", ".4f", row["hypervolume_std"])] if "hypervolume" in row else []),
        number(row["seconds"], ".3f"),
        replace(test, text=test.text + _MARKS.get(row["verdict"], "")),
    ]


def functions(benchmark: Benchmark) -> Table:
    rows = [
        [
            Cell(benchmark.title(item["name"])),
            number(item["dimensions"], ".0f"),
            *([] if item["minimum"] is None else [number(item["minimum"], ".9g")]),
        ]
        for item in benchmark.info["functions"]
    ]
    return Table("Functions", ["function", "dimensions", "minimum"][: len(rows[0])], [rows])


def settings(benchmark: Benchmark) -> Table:
    rows = []
    for item in benchmark.info["optimizers"]:
        pairs = [f"{key} {value}" for key, value in item["settings"].items() if key != "name"]
        origin = f" (from {item['plugin']})" if item["plugin"] else ""
        rows.append([Cell(item["name"] + origin), Cell(", ".join(pairs))])
    return Table("Settings", ["optimizer", "settings"], [rows])
