"""The tables of one run."""

from collections import Counter
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from windcli.core.arrays import Mask
from windcli.core.errors import InputError, suggest
from windcli.core.text import counted, listed
from windcli.results.aligned import Aligned, align, scored_rows
from windcli.results.breakdown import break_down
from windcli.results.facts import FORMAT_VERSION, RunFacts
from windcli.results.forecast_table import with_leads
from windcli.results.money import money_notes
from windcli.results.outline import Group, Outline
from windcli.results.pair_tests import PairTests
from windcli.results.pairwise import against_ablations, against_rivals
from windcli.results.scores import score, summarize, with_shared_levels
from windcli.results.significance import against_baselines, rank_over_cases

DETAIL_TABLES = ("history", "fronts", "components", "flags", "conditions", "scenarios")
_KEPT_ROWS = "The methods keep those rows; skill and tests use the rows that both sides have."
_STANDSTILL = "Where a band ends at 0, a measured power below 0 counts as inside it."


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """A table that does not apply is empty. `info` is the content of `run.json`."""

    forecasts: pd.DataFrame
    metrics: pd.DataFrame
    summary: pd.DataFrame
    info: RunFacts
    scored: Mask
    """The rows of `forecasts` that the scores are computed on."""

    aligned: dict[Group, Aligned]
    config: str = ""
    timings: pd.DataFrame = field(default_factory=pd.DataFrame)
    history: pd.DataFrame = field(default_factory=pd.DataFrame)
    fronts: pd.DataFrame = field(default_factory=pd.DataFrame)
    components: pd.DataFrame = field(default_factory=pd.DataFrame)
    flags: pd.DataFrame = field(default_factory=pd.DataFrame)
    conditions: pd.DataFrame = field(default_factory=pd.DataFrame)
    search: pd.DataFrame = field(default_factory=pd.DataFrame)
    scenarios: pd.DataFrame = field(default_factory=pd.DataFrame)

    def __repr__(self) -> str:
        outline = self.outline
        extent = f"; {outline.extent}" if outline.extent else ""
        return (
            f"<Results of {self.info['name']}: {listed(list(outline.methods))}{extent}; "
            f"{counted(len(self.forecasts), 'forecast')}. See .summary>"
        )

    @cached_property
    def outline(self) -> Outline:
        return Outline(self.summary, self.info)

    @cached_property
    def _pair_tests(self) -> dict[Group, PairTests]:
        outline = self.outline
        return {group: PairTests(group, self.aligned[group], outline) for group in outline.groups}

    @cached_property
    def significance(self) -> pd.DataFrame:
        return against_baselines(self._pair_tests, self.outline)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        farms = self.series_and_totals[0]
        return rank_over_cases(farms.summary, farms.outline)

    @cached_property
    def series_and_totals(self) -> list["Results"]:
        """The results of the single series, and then those of each total.

        A total repeats its members' data, so nothing is averaged over both.
        """
        totals = [label for label, case in self.outline.cases.items() if case.get("members")]
        farms = [label for label in self.outline.cases if label not in totals]
        if not (totals and farms):
            return [self]
        return [self._of_cases(labels) for labels in (farms, *([label] for label in totals))]

    def _of_cases(self, labels: list[str]) -> "Results":
        tables = {
            name: table[table["case"].isin(labels)]
            for name in ("metrics", "summary", "timings", "search")
            if not (table := getattr(self, name)).empty
        }
        return replace(
            self,
            scored=self.scored & self.forecasts["case"].isin(labels).to_numpy(),
            aligned={group: rows for group, rows in self.aligned.items() if group.case in labels},
            **tables,
        )

    @cached_property
    def pairwise(self) -> pd.DataFrame:
        return against_rivals(self._pair_tests, self.outline, self.info["mape_floor"])

    @cached_property
    def ablation(self) -> pd.DataFrame:
        return against_ablations(self._pair_tests, self.outline, self.info["mape_floor"])

    @cached_property
    def breakdown(self) -> pd.DataFrame:
        return break_down(self.aligned, self.outline)


def build_results(forecasts: pd.DataFrame, info: RunFacts, **tables: Any) -> Results:
    """Score a forecast table. `tables` are the other fields of `Results`."""
    check_reference(info.get("reference"), [method["label"] for method in info["methods"]])
    info = info | {"equal_rows": info.get("equal_rows", info["format_version"] < 2)}
    steps = {case["label"]: case["step_seconds"] for case in info["cases"]}
    forecasts = with_leads(forecasts, steps)
    groups = align(forecasts, info)
    scored = scored_rows(groups.values(), len(forecasts))
    if not scored.any():
        raise InputError(
            "no test row has both a power value and a forecast from every method. "
            "Choose another test period, or use fewer inputs."
        )
    info = with_shared_levels(info, forecasts, groups)
    info["notes"] = [*dict.fromkeys([*info["notes"], *money_notes(forecasts, info)])]
    metrics = score(forecasts, groups, info)
    aligned = {group: rows for group, rows in groups.items() if len(rows.times)}
    summary = summarize(metrics, info)
    return Results(forecasts, metrics, summary, _with_rows(info, groups), scored, aligned, **tables)


def _with_rows(info: RunFacts, groups: dict[Group, Aligned]) -> RunFacts:
    """Record what was left out, and the lowest format whose readers compute the same scores."""
    lacking: Counter[str] = Counter()
    for rows in groups.values():
        lacking += {method: int((~rows.has(method)).sum()) for method in rows.rows}
    notes = [note for note in info["notes"] if _KEPT_ROWS not in note]
    if lacking:
        counts = [f"{method} lacks {counted(count, 'row')}" for method, count in lacking.items()]
        notes.append(f"Of the baselines, {listed(counts)}. {_KEPT_ROWS}")
    if floored := any(map(_has_standstill, groups.values())):
        notes += [_STANDSTILL] * (_STANDSTILL not in notes)
    later = bool(lacking) or floored or any(rows.overlapping for rows in groups.values())
    return info | {
        "format_version": FORMAT_VERSION if later else 1,
        "notes": notes,
        "left_out": [group._asdict() | {"rows": rows.left_out} for group, rows in groups.items()],
    }


def _has_standstill(rows: Aligned) -> bool:
    if not (rows.floored and "lower" in rows.forecasts):
        return False
    below = rows.shared("actual").to_numpy() < 0
    return any((rows.values("lower", method)[:, below] == 0).any() for method in rows.rows)


def check_reference(label: str | None, labels: list[str], source: str = "reference") -> None:
    if label is not None and label not in labels:
        raise InputError(
            f"{source}: there is no method '{label}'. {suggest(label, labels)}", ("reference",)
        )


def with_reference(results: Results, label: str | None) -> Results:
    """Return the results with `label` tested against each rival. None changes nothing."""
    if label is None:
        return results
    check_reference(label, list(results.outline.methods), "--reference")
    return replace(results, info=results.info | {"reference": label})
