"""What each part of a hybrid costs at ten times the rows."""

import tracemalloc
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from benchmarks.harness import Row, cpu_seconds, print_rows
from windcli.config.study import load_study
from windcli.workflows.run.plan import make_plan

ENDS = ("2014-03-15", "2016-01-01")
"""The first has a tenth of the two years' rows."""

WAVELET = {"name": "wavelet", "window": 64, "strategy": "per_component"}
METHODS: dict[str, dict[str, Any]] = {
    "`then`": {"decomposition": WAVELET | {"then": "ewt"}},
    "`groups`": {"decomposition": WAVELET | {"groups": 2}},
    "`components`": {"decomposition": WAVELET, "components": {1: {"model": "elm"}}},
    "`inputs.select`": {"inputs": {"lags": 48, "select": 8}},
    "`blend`": {
        "model": {"name": "blend", "members": {"a": {"model": "linear"}, "b": {"model": "elm"}}}
    },
}


def cost(keys: dict[str, Any], end: str) -> tuple[int, float, float]:
    """Return the rows, the seconds and the peak megabytes of one backtest."""
    dataset = {"name": "la_haute_borne", "end": end}
    planned = make_plan(load_study({"dataset": dataset, "model": "linear"} | keys)).backtests[0]
    # A new panel has no components in store.
    seconds, _ = cpu_seconds(lambda: planned.backtest.run(replace(planned.case.panel)))
    tracemalloc.start()
    planned.backtest.run(replace(planned.case.panel))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return len(planned.case.record), seconds, peak / 1e6


def rows() -> Iterator[Row]:
    for name, keys in METHODS.items():
        (few, short, small), (many, long, large) = map(partial(cost, keys), ENDS)
        yield Row(
            f"{name} on {many:,} rows",
            f"{long:.2f} s, {large:,.0f} MB",
            f"{few:,} rows: {short:.2f} s, {small:,.0f} MB",
            f"{long / short:.1f}x the time, {large / small:.1f}x the memory",
            "",
            "CPU time of one causal backtest of `linear` on the bundled farm, the median of 3, "
            "with its decomposition: `wavelet` by component. Memory: its peak allocation.",
        )


def measure() -> list[Row]:
    return list(rows())


if __name__ == "__main__":
    print_rows(rows())
