"""The tables of one comparison."""

import json
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from windcli.core.errors import InputError
from windcli.core.files import check_stored_file
from windcli.core.text import counted
from windcli.workflows.optimizer_benchmark import statistics

STATISTICS = ("summary", "ranks", "wilcoxon", "centre_bias")
"""The tables that follow from `runs`, by their names in the folder and in `--json`."""


@dataclass(frozen=True, repr=False)
class Benchmark:
    """A table that does not apply is empty. `info` is the content of `run.json`."""

    info: dict[str, Any]
    runs: pd.DataFrame
    """The columns of `runs.csv`, and `seconds`."""

    history: pd.DataFrame = field(default_factory=pd.DataFrame)
    fronts: pd.DataFrame = field(default_factory=pd.DataFrame)
    reference_fronts: pd.DataFrame = field(default_factory=pd.DataFrame)
    surfaces: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        variant = self.variants[-1]
        leaders = self.ranks_of(variant).head(3)
        ranks = ", ".join(f"{row.optimizer} {row.mean_rank:.2f}" for row in leaders.itertuples())
        return (
            f"<Benchmark: {len(self.runs):,} runs of {counted(len(self.optimizers), 'optimizer')} "
            f"on {counted(len(self.functions), 'function')}; best mean ranks, {variant}: "
            f"{ranks or 'none'}; tables: runs, {', '.join(STATISTICS)}>"
        )

    @property
    def score(self) -> str:
        return "igd" if "igd" in self.runs else "error"

    @property
    def score_name(self) -> str:
        return "IGD" if self.score == "igd" else "error"

    @cached_property
    def optimizers(self) -> list[str]:
        """The optimizers that finished a run. `functions` and `variants` are chosen likewise."""
        return list(self.runs["optimizer"].unique())

    @cached_property
    def functions(self) -> list[str]:
        finished = set(self.runs["function"])
        return [item["name"] for item in self.info["functions"] if item["name"] in finished]

    @cached_property
    def variants(self) -> list[str]:
        finished = set(self.runs["variant"])
        return [name for name in self.info["variants"] if name in finished]

    def title(self, function: str) -> str:
        """Return a function's name with its title, such as `F9 Rastrigin`."""
        title = next(item["title"] for item in self.info["functions"] if item["name"] == function)
        return function if title == function else f"{function} {title}"

    @cached_property
    def summary(self) -> pd.DataFrame:
        return statistics.summarise(self.runs, self.score)

    @cached_property
    def _ranked_runs(self) -> pd.DataFrame:
        if self.info.get("suite") != "cec2022":
            return self.runs
        return statistics.with_solved_runs_ranked(self.runs, self.history)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        same = self._ranked_runs is self.runs
        return statistics.rank(
            self.summary if same else statistics.summarise(self._ranked_runs, self.score)
        )

    @cached_property
    def wilcoxon(self) -> pd.DataFrame:
        return statistics.compare(self._ranked_runs, self.score, self.info["reference"])

    @property
    def runs_needed(self) -> int:
        """The fewest runs with which Wilcoxon's test can find a difference here."""
        return statistics.pairs_needed(len(self.optimizers) - 1)

    @property
    def too_few_runs(self) -> bool:
        """Whether there are tests, and none of them could have found a difference."""
        return not (self.wilcoxon.empty or self.wilcoxon["testable"].any())

    @cached_property
    def centre_bias(self) -> pd.DataFrame:
        return statistics.centre_bias(self.summary)

    @property
    def statistics(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in STATISTICS}

    @cached_property
    def mean_bias(self) -> pd.Series:
        return self.centre_bias.groupby("optimizer", sort=False)["centre_bias"].mean()

    def ranks_of(self, variant: str) -> pd.DataFrame:
        return self.ranks[self.ranks["variant"] == variant]

    @property
    def ranked_optimizers(self) -> list[str]:
        """The optimizers from best to worst, on the shifted functions if any.

        The unranked come last.
        """
        ranked = self.ranks_of(self.variants[-1])["optimizer"]
        return list(dict.fromkeys([*ranked, *self.optimizers]))


KIND = "optimizers"
FORMAT_VERSION = 1
_TABLES = ("runs", "history", "fronts", "reference_fronts", "surfaces")
_INFO_KEYS = (
    "command", "versions", "optimizers", "reference", "functions", "variants", "evaluations",
    "runs", "seed", "notes", "failures",
)  # fmt: skip
STORED_FILES = ("run.json", *(f"{name}.parquet" for name in _TABLES))


def store(benchmark: Benchmark, folder: Path) -> None:
    for name in _TABLES:
        if not (table := getattr(benchmark, name)).empty:
            table.to_parquet(folder / f"{name}.parquet", index=False)
    (folder / "run.json").write_text(json.dumps(benchmark.info, indent=1), encoding="utf-8")


def load(folder: Path) -> Benchmark:
    path = folder / "run.json"
    try:
        for name in STORED_FILES:
            check_stored_file(folder / name)
        info = json.loads(path.read_bytes())
        if info["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {info['format_version']}, and this windcli reads up "
                f"to {FORMAT_VERSION}. Upgrade windcli."
            )
        if missing := [key for key in _INFO_KEYS if key not in info]:
            raise KeyError(missing[0])
        tables = {}
        for name in _TABLES:
            path = folder / f"{name}.parquet"
            if name == "runs" or path.exists():
                tables[name] = pd.read_parquet(path)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"{path} is {'damaged' if path.exists() else 'missing'}. "
            "Write the folder again with 'windcli benchmark-optimizers'."
        ) from error
    return Benchmark(info, **tables)
