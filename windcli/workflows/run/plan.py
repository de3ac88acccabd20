"""A study with its data read and checked, and the backtests that follow."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from functools import cached_property
from itertools import product
from typing import Any

from windcli.config.study import Study, Variant, with_baselines
from windcli.core.errors import InputError
from windcli.datasets.panel import Panel
from windcli.decompositions import Decomposition
from windcli.forecasting.backtest import Backtest
from windcli.forecasting.component_store import Signal
from windcli.forecasting.method import Method
from windcli.forecasting.search.checks import check_search
from windcli.forecasting.search.space import Space
from windcli.forecasting.search.validation import Validation
from windcli.results.tables import check_reference
from windcli.workflows.run.cases import Case, load_cases
from windcli.workflows.run.decomposing import Components
from windcli.workflows.run.limits import check_size

_FAR_AHEAD = timedelta(hours=12)


Slot = tuple[str, str, int | None, int]
"""The case's label, the method's label, the horizon and the repeat of a backtest."""


@dataclass(frozen=True)
class Planned:
    """One method on one case, at one horizon, in one repeat."""

    case: Case
    variant: Variant
    backtest: Backtest
    caught: bool = False
    """Whether its method was seen to read later rows, in this backtest or another."""

    @property
    def slot(self) -> Slot:
        backtest = self.backtest
        return self.case.label, self.variant.label, backtest.schedule.horizon, backtest.repeat

    @property
    def keys(self) -> dict[str, Any]:
        """The first columns of its rows in the tables."""
        keys = dict(zip(("case", "method", "horizon", "repeat"), self.slot, strict=True))
        reasons = [self.backtest.method.look_ahead(self.case.record), "later_rows" * self.caught]
        return {**keys, "look_ahead": ", ".join(filter(None, reasons))}

    @property
    def name(self) -> str:
        case, label, steps, repeat = self.slot
        return f"{label} (case {case}{f', horizon {steps}' if steps else ''}, repeat {repeat})"


@dataclass(frozen=True)
class Plan:
    study: Study
    cases: list[Case]
    totals: list[Case]
    spaces: Mapping[str, Space] = field(default_factory=dict)
    """For the label of each method with a search."""

    winners: Mapping[Slot, Method | None] = field(default_factory=dict)
    """Once the searches have run. None where every candidate failed."""

    @property
    def panels(self) -> dict[str, Panel]:
        """By checksum, as tasks need them."""
        return {case.panel.checksum: case.panel for case in self.cases}

    @cached_property
    def backtests(self) -> list[Planned]:
        backtests = []
        for case, variant in product(self.cases, self.study.variants):
            if not case.fits(variant):
                continue
            repeats = self.study.config.repeats if variant.method.random else 1
            schedules = case.schedules_of(variant.method.used_multistep)
            for schedule, repeat in product(schedules, range(1, repeats + 1)):
                own = Planned(case, variant, case.backtest(variant, schedule, repeat))
                if method := self.winners.get(own.slot, variant.method):
                    backtest = replace(own.backtest, method=case.method_of(method))
                    backtests.append(replace(own, backtest=backtest))
        return backtests

    @cached_property
    def _most_lags(self) -> dict[str, int]:
        """For each decomposition of a signal, the most lags that a method takes from it."""
        most: dict[str, int] = {}
        for planned in self.backtests:
            for decomposition, lags in planned.backtest.method.decompositions:
                key = planned.case.signal.key(decomposition)
                most[key] = max(most.get(key, 0), lags)
        return most

    def components_of(self, planned: Planned) -> list[Components]:
        case, used = planned.case, planned.backtest.decompositions
        return [self.components(case, case.signal, decomposition) for decomposition, _ in used]

    def components(self, case: Case, signal: Signal, decomposition: Decomposition) -> Components:
        """Plan the tasks that decompose a signal.

        With a search, a task ends at each test's start, so that the winner can reuse it.
        """
        searched = [space.most_lags for space in self.spaces.values()]
        lags = max([self._most_lags.get(signal.key(decomposition), 0), *searched])
        edges = {0, rows := len(signal.values)}
        if decomposition.protocol == "causal":
            twins = (each for each in self.cases if each.signal.checksum == signal.checksum)
            edges |= {*range(0, rows, decomposition.rows_per_task)}
            edges |= {each.first_test_row for each in twins} if self.spaces else set()
        return Components(case.label, signal, decomposition, lags, tuple(sorted(edges)))


def make_plan(study: Study) -> Plan:
    """Read the data, and refuse what would fail, before any work starts."""
    compares = any(variant.role == "baseline" for variant in study.variants)
    spaces = {each.label: Space(each.method) for each in study.variants if each.method.used_search}
    methods = [variant.method for variant in study.variants]
    methods += [sample for space in spaces.values() for sample in space.samples]
    every = [case for settings in study.cases for case in load_cases(study, settings, methods)]
    cases = [case for case in every if not case.members]
    with study.document.locating():
        _check_together(cases)
    if compares and any(map(_looks_far_ahead, cases)):
        study = with_baselines(study, far_ahead=True)
    with study.document.locating():
        if compares:
            check_reference(study.config.reference, [own.label for own in study.variants])
        check_size(study, [(case.schedule, case.record) for case in cases])
        _check_lacks(cases, study.variants)
    for case in cases:
        for variant in filter(case.suits, study.variants):
            with study.document.locating(variant.scope):
                _check_shared_settings(variant, study.variants[0], case)
                variant.method.check(case.record)
                if space := spaces.get(variant.label):
                    farthest = case.schedules_of(variant.method.used_multistep)[-1]
                    validation = Validation.of(case.backtest(variant, farthest), case.record)
                    check_search(space, validation, case.record)
    return Plan(study, cases, [case for case in every if case.members], spaces)


def _check_shared_settings(variant: Variant, main: Variant, case: Case) -> None:
    if variant.method.costs != main.method.costs:
        raise InputError(
            "all methods must have the same costs, or their bids do not compare. Set 'costs' "
            "once, beside the main method.",
            ("costs",),
        )
    if variant.method.costs and case.record.target:
        raise InputError(
            f"only a power has an imbalance, and the target is '{case.record.target}'. "
            "Set 'costs: none'.",
            ("costs",),
        )
    if case.record.cut_out and variant is main and not main.method.forecast_wind:
        raise InputError(
            "it is a speed of the forecast wind, and the method reads none. List a wind speed, "
            "or its two components, under inputs.future.",
            ("dataset", "cut_out"),
        )


def _check_together(cases: list[Case]) -> None:
    timed = {bool(case.record.step): case.label for case in cases}
    if len(timed) > 1:
        raise InputError(
            f"case '{timed[True]}' has times and case '{timed[False]}' has none, so they do not "
            "fit in one table. Run them apart, and join the results with 'windcli leaderboard'.",
            ("cases",),
        )


def _check_lacks(cases: list[Case], variants: list[Variant]) -> None:
    if not any(case.suits(own) for case in cases for own in variants if own.role != "baseline"):
        raise InputError(
            f"{variants[0].label} reads a column that 'lacks' lists, so there is nothing to run. "
            "Choose another method or case.",
            (*cases[0].settings.scope, "lacks"),
        )


def _looks_far_ahead(case: Case) -> bool:
    """Return whether the last power says little, so that the calendar is a baseline too."""
    step = case.record.step
    return bool(case.schedule.issuing or (step and case.schedule.leads[-1] * step >= _FAR_AHEAD))
