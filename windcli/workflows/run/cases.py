"""The cases of a study: each series with its data read, its schedule laid and both checked."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from windcli.config.horizons import leads_of
from windcli.config.study import DEFAULT_CASE, CaseSettings, Study, Variant
from windcli.core.errors import InputError, at_key
from windcli.datasets.loading import load_panel
from windcli.datasets.panel import Panel
from windcli.datasets.record import Record, summed
from windcli.forecasting.backtest import Backtest
from windcli.forecasting.component_store import Signal
from windcli.forecasting.forecaster import MIN_TRAINING_ROWS
from windcli.forecasting.method import Method
from windcli.forecasting.schedule import Schedule
from windcli.forecasting.totals import with_paths_for_totals
from windcli.forecasting.wrappers.screened import capacity_at


@dataclass(frozen=True, eq=False)
class Case:
    label: str
    settings: CaseSettings
    panel: Panel
    series: str
    """The id under `series: each`, else ''."""

    schedule: Schedule
    """That of one fit for all its leads."""

    together: tuple[str, ...] = ()
    """The series of a global fit. The first has the longest record, and the fit is its task."""

    members: tuple["Case", ...] = ()
    """For a total, the cases that it adds up."""

    notes: tuple[str, ...] = ()

    @property
    def record(self) -> Record:
        return self.panel.target(self.series)

    @property
    def states_periods(self) -> bool:
        """Whether the file or the config says what the stamps are, so that nothing is assumed."""
        return getattr(self.record.read_with, "stamps", None) in ("start", "end")

    @cached_property
    def signal(self) -> Signal:
        return Signal(self.record.held("power"))

    @cached_property
    def first_test_row(self) -> int:
        return self.schedule.split.first_test_row(self.record)

    def fits(self, variant: Variant) -> bool:
        """Tell whether the method has tasks of this case."""
        shared_by_another = variant.method.is_global and self.series != self.together[0]
        return self.suits(variant) and not shared_by_another

    def suits(self, variant: Variant) -> bool:
        """Tell whether the method reads none of the columns that the case is said to lack."""
        return not set(variant.method.every_input.columns) & set(self.settings.data.lacks)

    def schedules_of(self, multistep: str | None = None) -> list[Schedule]:
        """Return one for each backtest of a method, from the nearest lead to the farthest."""
        schedule = self.schedule
        if schedule.horizons == [None] or (multistep == "joint" and schedule.leads[1:]):
            return [schedule]
        return [schedule.for_lead(lead) for lead in schedule.leads]

    @property
    def horizons(self) -> list[int | None]:
        return list(self.schedule.horizons)

    def backtest(self, variant: Variant, schedule: Schedule, repeat: int = 1) -> Backtest:
        cleaning, method = self.settings.data.dataset.clean, self.method_of(variant.method)
        shared = self.together if method.is_global else ()
        return Backtest(method, schedule, cleaning, variant.seed, repeat, self.series, shared)

    def method_of(self, method: Method) -> Method:
        """Return the method as this case runs it."""
        return with_paths_for_totals(method) if self.panel.totals else method


def load_cases(study: Study, settings: CaseSettings, methods: list[Method]) -> list[Case]:
    """Return a case for each series that can be tested, and then one for each total."""
    inputs = [column for method in methods for column in method.every_input.columns]
    costs = [column for method in methods if method.costs for column in method.costs.columns]
    future = {column for method in methods for column in method.every_input.future}

    def named(record: Record) -> Record:
        record = record.respelled([*inputs, *costs])
        return replace(record, forecasts=record.forecasts | future) if future else record

    subject = f"case '{settings.label}'" if settings.scope else ""
    with study.document.locating(settings.scope, subject), at_key("dataset"):
        panel = load_panel(settings.data.dataset).changed(named)
    together = tuple(sorted(panel.targets, key=lambda label: _shortness(panel.target(label))))
    with study.document.locating(settings.scope, subject):
        if panel.totals or any(method.is_global for method in methods):
            settings = _with_one_test_period(settings, panel.target(together[0]))
        left_out = _untestable(settings, panel, together[0])
    notes = tuple(f"The series {name} is left out: {why}." for name, why in left_out.items())
    cases = {}
    for series in (series for series in panel.targets if series not in left_out):
        record, label = panel.target(series), _label(settings, series)
        with study.document.locating(settings.scope, f"case '{label}'" if series else subject):
            leads = _leads(study, settings, record)
            schedule = _schedule(settings, record, leads)
            cases[series] = Case(label, settings, panel, series, schedule, notes=notes)
            _check_case(cases[series], leads[-1])
    together = tuple(sorted(together, key=lambda series: series in left_out))
    cases = {series: replace(case, together=together) for series, case in cases.items()}
    with study.document.locating(settings.scope, subject):
        totals = [_total(name, own, cases, left_out) for name, own in panel.totals.items()]
    return [*cases.values(), *totals]


def _label(settings: CaseSettings, series: str) -> str:
    if not series:
        return settings.label
    return series if settings.label == DEFAULT_CASE else f"{settings.label}/{series}"


def _shortness(record: Record) -> tuple[int, int]:
    return -record.power_rows, int(np.isnan(record.values("power")).sum())


def _with_one_test_period(settings: CaseSettings, longest: Record) -> CaseSettings:
    """Fix the test's start, since a share or a duration would count from each series' own end."""
    split = settings.data.split
    with at_key("split"):
        first = longest.label(split.first_test_row(longest)).removeprefix("row ")
    split = split.model_copy(update={"test": None, "test_start": first})
    return replace(settings, data=settings.data.model_copy(update={"split": split}))


def _untestable(settings: CaseSettings, panel: Panel, longest: str) -> dict[str, str]:
    """Return the series that end before the test or start too late, each with the reason."""
    split, reasons = settings.data.split, {}
    if not split.test_start:
        return {}
    with at_key("split"):
        first = split.first_test_row(panel.target(longest))
    for series in panel.targets:
        measured = np.isfinite(panel.target(series).values("power"))
        if not measured[first:].any():
            reasons[series] = "it has no power in the test period"
        elif measured[:first].sum() < MIN_TRAINING_ROWS and not split.refit:
            reasons[series] = "it has too few rows before the test, and joins with split.refit"
    return reasons if len(reasons) < len(panel.targets) else {}


def _total(
    name: str, series: tuple[str, ...], cases: dict[str, Case], left_out: dict[str, str]
) -> Case:
    for lacking in (own for own in series if own in left_out):
        raise InputError(
            f"its series '{lacking}' cannot be tested: {left_out[lacking]}. Change the split, or "
            "list the other series.",
            ("dataset", "totals", name),
        )
    members = tuple(cases[own] for own in series)
    first, panel = members[0], Panel.of(summed([member.record for member in members]))
    label = _label(first.settings, name)
    return Case(label, first.settings, panel, "", first.schedule, (), members, first.notes)


def _leads(study: Study, settings: CaseSettings, record: Record) -> tuple[int, ...]:
    horizons, data = study.config.horizons, settings.data
    with at_key("horizons"):
        if horizons and data.split.origins == "refit":
            raise InputError("'origins: refit' forecasts each whole period. Remove 'horizons'.")
        if horizons and data.schedule and "horizons" not in data.schedule.target:
            target = ", ".join(data.schedule.target)
            raise InputError(f"'target: {target}' says which rows to forecast. Remove 'horizons'.")
        return leads_of(horizons or ("1",), record)


def _schedule(settings: CaseSettings, record: Record, leads: tuple[int, ...]) -> Schedule:
    data = settings.data
    if (issuing := data.schedule) is None:
        return Schedule(leads, "period" if data.split.origins == "refit" else "joint", data.split)
    if data.split.origins == "refit":
        raise InputError("'schedule' sets the origins. Remove this key.", ("split", "origins"))
    unnamed = record.timezone == "UTC" and not data.dataset.timezone
    if (issuing.at or issuing.by_day) and unnamed:
        raise InputError(
            "its times and days are local, and the data's stamps do not name the farm's zone. "
            "Set dataset.timezone, as in Europe/Paris or UTC.",
            ("schedule",),
        )
    with at_key("split"):
        anchor = data.split.first_test_row(record) - 1
    with at_key("schedule"):
        return replace(Schedule.issued(record, issuing, leads, anchor), split=data.split)


def _check_case(case: Case, farthest: int) -> None:
    data = case.settings.data
    with at_key("dataset", "clean"):
        data.dataset.clean.speed_column(case.record)
    with at_key("split"):
        first = case.schedules_of()[-1].folds(case.record)[0]
        before = case.first_test_row
    if farthest >= before >= MIN_TRAINING_ROWS:
        raise InputError(
            f"{farthest:,} steps ahead is beyond the {before:,} rows before the test. "
            "Choose a shorter horizon.",
            ("horizons",),
        )
    with at_key("dataset"):
        capacity_at(case.record, first.training)
