"""Which figures a run gets, by the section of the page that shows them."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from windcli.core.files import safe_name
from windcli.reports.figure_formats import SCREEN
from windcli.reports.plots import (
    bands,
    breakdown,
    candidates,
    common,
    data,
    errors,
    rolling,
    scores,
    searches,
    taylor,
)
from windcli.reports.plots.drawing import FigureSet, Plot, portable
from windcli.results.outline import Group, Outline
from windcli.results.tables import Results

MOST_GROUPS = 4
_CAPTIONS: dict[str, tuple[str, str]] = {
    "methods": ("Error by method", "{bars}"),
    "repeats": (
        "Error over the repeats",
        "A box spans the quartiles around the median. Its whiskers reach the last repeats within "
        "1.5 times its length.",
    ),
    "taylor": (
        "Taylor diagram",
        "The distance from the origin is a forecast's standard deviation, the angle gives its "
        "correlation r with the actual power, and the distance from the star is its RMSE without "
        "the bias. Distances are in units of the actual power's standard deviation.",
    ),
    "breakdown": (
        "When the errors are large",
        "{repeats} breakdown.csv has every method, and more scores.",
    ),
    "reliance": (
        "Which inputs the model relied on",
        "How much the squared error on validation rows grows when a group's values are shuffled, "
        "as a share of all groups'. Means over all fits.",
    ),
    "horizons": ("Skill and error by horizon", "{cases} {repeats}"),
    "cases": ("Error by case", "{horizons} {repeats}"),
    "sweep": ("Sweep", "Means over the cases, horizons, repeats and other swept keys."),
    "forecast": (
        "Forecast and actual power",
        "Of a long test, the lines show an early stretch, and the dots a sample of all. {first}",
    ),
    "errors": ("Error over time", "Percentages are of the rows that MAPE uses. {first}"),
    "rolling": (
        "Error of the last 7 days",
        "The bias is the mean of actual minus forecast, so it falls when the farm gives less than "
        "it used to. {first}",
    ),
    "distribution": (
        "Distribution of the errors",
        "Boxes span the quartiles, and whiskers the 5th to the 95th percentile. {first}",
    ),
    "band": ("Prediction intervals", "Of a long test, an early stretch. {first}"),
    "coverage": ("Coverage", "Over time, and by each method's own forecast level."),
    "reliability": ("Calibration of the quantiles", "A tie counts half."),
    "convergence": ("Convergence", "The median and the quartiles over the repeats, first fit."),
    "interval_search": ("Interval search", "The best candidate so far: medians over the repeats."),
    "search": (
        "Search",
        "A dot is one candidate's score on validation rows, and the star is the winner. {first}",
    ),
    "front": ("Pareto fronts", "Lower MAE and higher DS are better. {first}"),
    "components": ("Components", "As seen at each origin. The spectra are of the whole record."),
    "power_curve": ("Power curve", "Training and test rows, with the first rule that flags each."),
    "wind": ("Wind speed", "The fit is by maximum likelihood, on the speeds above zero."),
}


def gallery(results: Results) -> dict[str, list[Plot]]:
    farms, *totals = results.series_and_totals
    of_totals = [plot for total in totals[:MOST_GROUPS] for plot in _of_total(total)]
    return portable(_sections(farms) | {"totals": of_totals})


def _of_total(total: Results) -> list[Plot]:
    """Return the plots of a total: its forecast and its bands, at the nearest horizon."""
    group = shown_groups(total.outline)[0]
    plots = [_of_group("forecast", errors.forecast_and_actual, total, group), *_bands(total, group)]
    return [replace(plot, name=f"total_{plot.name}") for plot in plots]


def _sections(results: Results) -> dict[str, list[Plot]]:
    groups = shown_groups(results.outline)
    cases = list(dict.fromkeys(group.case for group in groups))
    farthest = {group.case: group for group in sorted(groups, key=lambda own: own.horizon or 0)}
    return {
        "scores": list(_scores(results)),
        "forecasts": [plot for group in groups for plot in _forecasts(results, group, farthest)],
        "bands": [plot for group in groups for plot in _bands(results, group)],
        "searches": [plot for group in groups for plot in _searches(results, group)],
        "data": [plot for case in cases for plot in _data(results, case, case == cases[0])],
    }


def figures(results: Results, style: str = SCREEN) -> FigureSet:
    """Return the plots of the results folder, as Matplotlib figures by name."""
    return FigureSet((plot for plots in gallery(results).values() for plot in plots), style)


def shown_groups(outline: Outline) -> list[Group]:
    """Return the nearest horizon of the first cases and, if there is room, their farthest."""
    by_case: dict[str, list[Group]] = {}
    for group in sorted(outline.groups, key=lambda group: group.horizon or 0):
        by_case.setdefault(group.case, []).append(group)
    ends = [by_case[case][end] for end in (0, -1) for case in outline.cases]
    chosen = list(dict.fromkeys(ends))[:MOST_GROUPS]
    return [group for group in outline.groups if group in chosen]


def _remarks(results: Results) -> dict[str, str]:
    """Return the parts of captions that hold only with several repeats, cases or horizons."""
    outline, repeated = results.outline, bool(results.summary["repeats"].max() > 1)
    return {
        "first": "This is the first repeat." * repeated,
        "bars": "A bar is the mean over the repeats, and a dot is one repeat." * repeated,
        "repeats": "Means over the repeats." * repeated,
        "cases": "The cases are averaged." * (len(outline.cases) > 1),
        "horizons": "The horizons are averaged." * (len(outline.horizons) > 1),
    }


def _plot(
    kind: str, subject: str, suffix: str, draw: Callable[..., None], results: Results, *args: Any
) -> Plot:
    heading, template = map(results.outline.worded, _CAPTIONS[kind])
    caption = " ".join(template.format_map(_remarks(results)).split())
    title = f"{heading}: {subject}" if subject else heading
    drawing = partial(common.framed, title, partial(draw, results, *args))
    return Plot(f"{kind}_{suffix}" if suffix else kind, f"{title}. {caption}".rstrip(), drawing)


def _of_group(kind: str, draw: Callable[..., None], results: Results, group: Group) -> Plot:
    suffix = safe_name(group.case) + (f"_h{group.horizon}" if group.horizon else "_pooled")
    alone = results.outline.groups == [Group("all", None)]
    plot = _plot(kind, "" if alone else results.outline.title(group), suffix, draw, results, group)
    if kind in ("forecast", "band") and results.aligned[group].overlapping:
        return replace(plot, caption=f"{plot.caption} Each time has its newest forecast.")
    return plot


def _scores(results: Results) -> Iterator[Plot]:
    if len(results.outline.horizons) > 1:
        yield _plot("horizons", "", "", scores.by_lead, results)
    yield _plot("methods", "", "", scores.by_method, results)
    if scores.repeated(results):
        yield _plot("repeats", "", "", scores.over_repeats, results)
    if len(results.outline.cases) > 2:
        yield _plot("cases", "", "", scores.over_cases, results)
    for key in scores.swept_keys(results):
        yield _plot("sweep", key, safe_name(key), scores.over_sweep, results, key)
    if not breakdown.shares(results).empty:
        yield _plot("reliance", "", "", breakdown.reliance, results)


def _forecasts(results: Results, group: Group, farthest: dict[str, Group]) -> Iterator[Plot]:
    """Yield a group's plots of errors.

    Each case gets just one breakdown and one Taylor diagram, at its farthest horizon, where the
    methods differ most.
    """
    once = group == farthest[group.case]
    if once and breakdown.splits(results, group):
        yield _of_group("breakdown", breakdown.breakdown, results, group)
    if once and rolling.spans_weeks(results, group):
        yield _of_group("rolling", rolling.rolling_error, results, group)
    yield _of_group("forecast", errors.forecast_and_actual, results, group)
    yield _of_group("errors", errors.error_over_time, results, group)
    yield _of_group("distribution", errors.error_distribution, results, group)
    if once:
        yield _of_group("taylor", taylor.taylor_diagram, results, group)


def _bands(results: Results, group: Group) -> Iterator[Plot]:
    intervals, quantiles = (
        bands.with_intervals(results, group),
        bands.with_quantiles(results, group),
    )
    if intervals or quantiles:
        yield _of_group("band", bands.bands, results, group)
    if intervals:
        yield _of_group("coverage", bands.coverage, results, group)
    if quantiles:
        yield _of_group("reliability", bands.reliability, results, group)


def _searches(results: Results, group: Group) -> Iterator[Plot]:
    if not candidates.tried(results, group).empty:
        yield _of_group("search", candidates.search, results, group)
    points, intervals = searches.histories(results, group)
    if not points.empty:
        yield _of_group("convergence", searches.convergence, results, group)
    if not intervals.empty:
        yield _of_group("interval_search", searches.interval_search, results, group)
    if not searches.first_fit(results.fronts, group).empty:
        yield _of_group("front", searches.pareto_fronts, results, group)


def _data(results: Results, case: str, first: bool) -> Iterator[Plot]:
    where, stem = case if len(results.outline.cases) > 1 else "", safe_name(case)
    if not data.measured(results, case).empty:
        yield _plot("power_curve", where, stem, data.power_curve, results, case)
        yield _plot("wind", where, stem, data.wind_histogram, results, case)
    if first and not (table := results.components).empty:
        known = table[(table["case"] == case) & table["value"].notna()]
        for number, name in enumerate(known["decomposition"].unique()[:MOST_GROUPS], 1):
            subject = f"{name}, {where}" if where else name
            suffix = f"{stem}_{number}"
            yield _plot("components", subject, suffix, data.components, results, case, name)
