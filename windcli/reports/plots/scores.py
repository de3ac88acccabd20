"""Scores by method, horizon, case and swept value."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import pandas as pd

from windcli.core.text import plot_text
from windcli.reports.metric_columns import METRIC_FORMATS
from windcli.reports.plots import common
from windcli.reports.plots.style import INK, Style, panels
from windcli.results.averages import averages, by_case, by_repeat, compares_quantiles, ranking
from windcli.results.outline import MARK, PERSISTENCE, Group
from windcli.results.tables import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_NRMSE = "NRMSE (% of capacity)"
_PANELS = 3
_BOXED = 3


def by_method(results: Results, figure: "Figure") -> None:
    _per_method(results, common.leading(results, common.MOST_METHODS), _bar, figure)


def repeated(results: Results) -> list[str]:
    """Return the methods with enough repeats for a box."""
    return list(results.summary.loc[results.summary["repeats"] >= _BOXED, "method"].unique())


def over_repeats(results: Results, figure: "Figure") -> None:
    methods = common.leading(results, common.MOST_METHODS, repeated(results))
    _per_method(results, methods, _box, figure)


def _bar(axes: "Axes", errors: pd.Series, place: float, colour: str) -> None:
    axes.barh(place, errors.mean(), 0.7, color=colour, alpha=0.35)
    axes.plot(errors, [place] * len(errors), "o", color=colour, markersize=3.5)


def _box(axes: "Axes", errors: pd.Series, place: float, colour: str) -> None:
    axes.boxplot(
        errors.dropna(),
        positions=[place],
        widths=0.6,
        orientation="horizontal",
        manage_ticks=False,
        patch_artist=True,
        boxprops={"facecolor": (colour, 0.35), "edgecolor": colour},
        medianprops={"color": INK, "linewidth": 1.3},
        flierprops={"markeredgecolor": colour, "markersize": 3.5},
    )


def _per_method(
    results: Results,
    methods: list[str],
    mark: Callable[["Axes", pd.Series, float, str], None],
    figure: "Figure",
) -> None:
    """Draw the repeats' errors: a panel for each of a few cases and horizons, or one for all."""
    outline, groups = results.outline, results.outline.groups
    parts = [[group] for group in groups] if len(groups) <= _PANELS else [groups]
    overall = averages(results, groups)["nrmse"][methods]
    narrow = max(map(len, methods)) <= 20
    grid = panels(figure, len(parts), _PANELS, 0.9 + 0.25 * len(methods), narrow, sharey=True)
    places = common.list_methods(grid[0], outline, ranking(results, overall))
    for axes, own in zip(grid, parts, strict=True):
        single = len(own) == 1
        errors = by_repeat(results, own)["rmse" if single else "nrmse"]
        for method, values in errors.groupby("method"):
            if method in places:
                mark(axes, values, places[str(method)], common.look(outline, str(method)).color)
        axes.grid(False, axis="y")
        axes.locator_params(axis="x", nbins=6 - len(parts))
        title = outline.title(own[0]) if single else f"Mean over {outline.extent}"
        axes.set_title(plot_text(title, 80 // len(parts)))
        axes.set_xlabel(
            common.axis(outline, "RMSE", own[0].case) if single else outline.worded(_NRMSE)
        )


def by_lead(results: Results, figure: "Figure") -> None:
    """Draw skill and NRMSE by horizon, with the methods that look ahead in their own panels."""
    outline = results.outline
    finest = min(outline.cases, key=lambda case: outline.ahead(Group(case, 1)))
    step = outline.ahead(Group(finest, 1))
    means = {
        outline.ahead(own[0]) / step: averages(results, own) for own in outline.by_horizon.values()
    }
    methods = common.leading(results, common.MOST_METHODS)
    titles = ("True forecasts", f"Looking ahead {MARK}")
    sides = {title: own for title, own in zip(titles, outline.apart(methods), strict=True) if own}
    grid = panels(figure, 2 * len(sides), 2, 2.8 if len(sides) == 2 else 3.3)
    for row, (metric, label) in enumerate(
        [("skill", "Skill over persistence (%)"), ("nrmse", outline.worded(_NRMSE))]
    ):
        table = pd.DataFrame({horizon: own[metric] for horizon, own in means.items()})
        pair = grid[row * len(sides) : (row + 1) * len(sides)]
        for axes, (title, own) in zip(pair, sides.items(), strict=True):
            for method in own:
                style = common.look(outline, method).marked_line
                axes.plot(table.loc[method], label=common.name(outline, method), **style)
            if len(means) <= 8:
                axes.set_xticks(list(means))
            axes.set(
                xlabel=f"Horizon (steps of {outline.duration(1, finest)})".replace(" of 1 step", "")
            )
            axes.set(ylabel=label, title=title if len(sides) == 2 and not row else "")
        pair[-1].sharey(pair[0])
        pair[0].autoscale(axis="y")


def over_cases(results: Results, figure: "Figure") -> None:
    """Draw each method's error in each case. No line joins the cases, as they have no order."""
    outline = results.outline
    metric = "pinball" if compares_quantiles(results) else "nrmse"
    table = pd.concat([averages(results, own)[metric] for own in by_case(results).values()], axis=1)
    (axes,) = panels(figure, height=4)
    places = range(len(outline.cases))
    methods = common.leading(results, common.MOST_METHODS, table.dropna(how="all").index)
    for number, method in enumerate(methods):
        shift = 0.6 * ((number + 0.5) / len(methods) - 0.5)
        style: Style = common.look(outline, method).marked_line | {"linestyle": "none"}
        beside = [place + shift for place in places]
        axes.plot(beside, table.loc[method], label=common.name(outline, method), **style)
    axes.set_xticks([place + 0.5 for place in places[:-1]], minor=True)
    axes.tick_params(axis="x", which="minor", length=0)
    axes.grid(False, axis="x")
    axes.grid(True, axis="x", which="minor")
    every = len(places) // 40 + 1
    names = [plot_text(case, 24) for case in outline.cases]
    upright = sum(map(len, names)) + 2 * len(names) < 90
    axes.set_xticks(places[::every], names[::every], rotation=0 if upright else 90)
    axes.set(
        xlabel="Case",
        ylabel=outline.worded(_NRMSE if metric == "nrmse" else "Pinball loss / capacity"),
    )


def swept_keys(results: Results) -> list[str]:
    entries = [*results.outline.methods.values(), *results.outline.cases.values()]
    return list(dict.fromkeys(key for entry in entries for key in entry["swept"]))


def over_sweep(results: Results, key: str, figure: "Figure") -> None:
    """Draw a line for each method over a swept key, with the scores averaged over other keys."""
    outline, summary = results.outline, results.summary[results.summary["n"] > 0]
    swept = summary.dropna(subset=key).dropna(axis=1, how="all")
    extra = [name for name in ("winkler", "pinball") if name in swept]
    metrics = ["nrmse", *(extra or ["skill"])]
    families = summary["method"].map(lambda method: outline.methods[method]["family"])
    values = list(summary[key].dropna().unique())
    numeric = not any(isinstance(value, str) for value in values)
    places = {value: value if numeric else index for index, value in enumerate(values)}
    lines = list(summary.groupby([families, summary["look_ahead"] != ""], sort=False))
    for axes, metric in zip(panels(figure, len(metrics), 3), metrics, strict=True):
        for (family, ahead), own in lines[: common.MOST_METHODS]:
            look = common.look(outline, own["method"].iloc[0])
            label = plot_text(f"{family} {MARK}" if ahead else family, 48)
            if own[key].notna().any():
                means = own.groupby(own[key].map(places))[metric].mean()
                axes.plot(means.index.astype(float), means, label=label, **look.marked_line)
            elif family == PERSISTENCE:
                ends = [min(places.values()), max(places.values())]
                axes.plot(ends, [own[metric].mean()] * 2, label=label, **look.line)
        axes.margins(x=0.05 if numeric else 0.25)
        if numeric and min(values) > 0 and max(values) >= 50 * min(values):
            axes.set_xscale("log")
            axes.minorticks_off()
        if len(values) <= 12 or not numeric:
            texts = [f"{value:g}" if numeric else plot_text(value, 20) for value in values]
            slanted = sum(map(len, texts)) > 30
            axes.set_xticks(list(places.values()), texts, rotation=90 * slanted)
        label = results.outline.worded(_NRMSE) if metric == "nrmse" else METRIC_FORMATS[metric].name
        axes.set(xlabel=plot_text(key), ylabel=label)
