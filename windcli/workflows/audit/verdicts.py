"""From probes to a verdict on each method."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import partial

from windcli.core.plugins import plugin_file
from windcli.datasets.record import Record
from windcli.execution import Execution, Task, execute
from windcli.forecasting.blend import BlendModel
from windcli.forecasting.changes import Changes
from windcli.forecasting.method import Method
from windcli.optimizers import Optimizer
from windcli.workflows.audit.probing import Finding, probe
from windcli.workflows.run.plan import Plan, Planned

# Enough for every step of an optimizer to run; a leak does not need a good search to show.
_GENERATIONS = 3


@dataclass(frozen=True)
class Verdict:
    """What the experiment found for one method. The fields from `moved` on are its worst leak."""

    method: str
    passed: bool
    origins: int
    marked: str
    """The reasons for which the results of `run` mark this method as looking ahead."""

    moved: tuple[str, ...] = ()
    amount: float = 0.0
    unit: str = ""
    share_of_capacity: float = 0.0
    case: str | None = None
    horizon: int | None = None
    origin: str | None = None
    causes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Audit:
    verdicts: list[Verdict]
    trusted: list[str]
    """The `future` columns, which the experiment leaves as they are."""

    shortened: bool
    """Whether any optimizer ran on less than its budget."""

    @property
    def passed(self) -> bool:
        return all(verdict.passed for verdict in self.verdicts)


def audit_plan(plan: Plan, origins: int, execution: Execution) -> Audit:
    """Probe each method in each case, at its shortest and its longest horizon."""
    variants = plan.study.variants
    quick = [replace(variant, method=shortened(variant.method)) for variant in variants]
    probed = [
        Planned(case, variant, case.backtest(variant, ahead))
        for variant in quick
        for case in plan.cases
        if case.fits(variant)
        for schedules in [case.schedules_of(variant.method.used_multistep)]
        for ahead in dict.fromkeys((schedules[0], schedules[-1]))
    ]
    tasks = [
        Task(
            f"{own.variant.label} (case {own.case.label})",
            partial(probe, own.backtest, origins),
            needs=(own.case.panel.checksum,),
            kind=own.variant.label,
        )
        for own in probed
    ]
    findings = defaultdict(list)
    for own, outcome in zip(
        probed, execute("Auditing", tasks, plan.panels, execution), strict=True
    ):
        findings[own.variant.label].append((own, outcome.result["finding"]))
    return Audit(
        [_verdict(found) for found in findings.values()],
        list(
            dict.fromkeys(
                name for variant in variants for name in variant.method.every_input.future
            )
        ),
        shortened=quick != variants,
    )


def shortened(method: Method) -> Method:
    """Return the method with small budgets for its searches."""
    search = method.search and method.search.model_copy(
        update={"optimizer": _brief(method.search.optimizer)}
    )
    optimizer = method.optimizer and _brief(method.optimizer)
    model, components = method.model, _briefly(method.components)
    if isinstance(model, BlendModel):
        model = model.model_copy(update={"members": _briefly(model.members)})
    return method.model_copy(
        update={"model": model, "components": components, "optimizer": optimizer, "search": search}
    )


def _briefly(entries: dict[str, Changes]) -> dict[str, Changes]:
    return {
        label: {
            key: _brief(own) if isinstance(own, Optimizer) else own for key, own in changes.items()
        }
        for label, changes in entries.items()
    }


def _brief(optimizer: Optimizer) -> Optimizer:
    evaluations = min(optimizer.evaluations, _GENERATIONS * optimizer.population)
    return optimizer.model_copy(update={"evaluations": evaluations})


def _verdict(findings: list[tuple[Planned, Finding]]) -> Verdict:
    planned, found = max(findings, key=lambda pair: pair[1].worst.share if pair[1].worst else 0)
    method, record, worst = planned.backtest.method, planned.case.record, found.worst
    origins = sum(each.origins for _, each in findings)
    verdict = Verdict(planned.variant.label, worst is None, origins, method.look_ahead(record))
    if worst is None:
        return verdict
    sources = [kind for _, each in findings for kind in each.sources]
    return replace(
        verdict,
        moved=tuple(worst.columns),
        amount=worst.amount,
        unit=record.unit,
        share_of_capacity=worst.share,
        case=planned.case.label,
        horizon=planned.backtest.schedule.horizon,
        origin=record.origin_label(worst.origin),
        causes=tuple(_cause(kind, method, record) for kind in dict.fromkeys(sources or ["mixed"])),
    )


def _cause(source: str, method: Method, record: Record) -> str:
    if source == "power" and method.decomposes_whole_series:
        return "whole_series: the decomposition sees later power"
    if source == "concurrent":
        late = {*method.every_input.concurrent, *record.hindsight}
        return f"concurrent inputs: {', '.join(c for c in method.used_columns if c in late)}"
    text = {
        "power": "later power reaches the forecast",
        "others": "a column that was not known at the origin reaches the forecast",
        "issues": "weather forecasts issued after the origin reach the forecast",
        "chance": "the forecast differs between equal runs, so randomness bypasses the seed",
        "mixed": "later values of several columns together reach the forecast",
    }[source]
    plugins = [
        f"'{part.name}' in {file}"
        for part in method.named_parts.values()
        if (file := plugin_file(part))
    ]
    return f"{text}, likely through {' or '.join(plugins)}" if plugins else text
