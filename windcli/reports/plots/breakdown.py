"""When the errors are large, and which inputs a model relied on."""

from calendar import month_abbr
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from windcli.core.text import plot_text
from windcli.reports.plots import common
from windcli.reports.plots.style import INK, Style, for_paper, looks, panels
from windcli.results.outline import Group
from windcli.results.tables import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_LINES = 6
_HATCHES = ("", "////", "....", "xxxx", "\\\\\\\\", "||||")


def splits(results: Results, group: Group) -> dict[str, pd.DataFrame]:
    """Return the breakdown's rows for each grouping, such as the hour, that has several groups."""
    own = group.rows(results.breakdown)
    return {
        str(by): part for by, part in own.groupby("by", sort=False) if part["group"].nunique() > 1
    }


def breakdown(results: Results, group: Group, figure: "Figure") -> None:
    """Draw the RMSE by each grouping, and the coverage by lead.

    An interval can cover well overall and badly at every single lead.
    """
    outline, parts = results.outline, splits(results, group)
    shown = [(by, "rmse") for by in parts]
    if "lead" in parts and "picp" in parts["lead"] and parts["lead"]["picp"].notna().any():
        shown.append(("lead", "picp"))
    columns = 2 if len(shown) == 4 else 3
    grid = panels(figure, len(shown), columns, 2.5 if len(shown) > 3 else 2.7, narrow=True)
    methods = common.leading(results, _LINES, results.aligned[group].rows)
    for index, (axes, (by, score)) in enumerate(zip(grid, shown, strict=True)):
        part = parts[by]
        places = _places(axes, results, group, by, list(part["group"].unique()))
        for method in methods:
            own, look = part[part["method"] == method], common.look(outline, method)
            style: Style = look.marked_line if len(places) <= 13 else look.line
            values = own[score].to_numpy() * (100 if score == "picp" else 1)
            label = common.name(outline, method)
            axes.plot([places[name] for name in own["group"]], values, label=label, ms=3, **style)
        if score == "picp":
            axes.set_ylabel("Coverage (%)")
            for level in outline.levels(methods):
                axes.axhline(100 * level, color=INK, linewidth=0.8, label="Nominal level")
        else:
            axes.set_ylim(0, 1.04 * axes.get_ylim()[1])
            axes.locator_params(axis="y", nbins=5)
            axes.set_ylabel("" if index % columns else common.axis(outline, "RMSE", group.case))


def _places(
    axes: "Axes", results: Results, group: Group, by: str, names: list[str]
) -> dict[str, float]:
    """Label the x axis, and return where each group stands on it."""
    case = results.outline.cases[group.case]
    if by == "month":
        names = sorted(names)
        every = -(-len(names) // 4)
        texts = [f"{month_abbr[int(name[5:])]}\n{name[:4]}" for name in names[::every]]
        axes.set_xticks(range(0, len(names), every), texts)
        axes.set_xlabel("Month")
        return {name: index for index, name in enumerate(names)}
    if by == "level":
        label = results.outline.worded("Actual power (% of capacity)", group.case)
        axes.set(
            xlabel=plot_text(label.replace("the training maximum", "maximum")),
            xticks=range(0, 101, 25),
            xlim=(0, 100),
        )
        return {name: float(np.mean([*map(int, name[:-1].split("-"))])) for name in names}
    if by == "hour":
        zone = f" ({zone})" if (zone := common.zone(results, group.case)) else ""
        axes.set(xlabel=plot_text(f"Hour{zone}", 28), xticks=range(0, 25, 6))
        return {name: int(name) for name in names}
    seconds = case["step_seconds"]
    days = seconds and seconds * max(map(int, names)) > 5 * 86400
    unit, size = ("days", 86400) if days else ("hours", 3600)
    axes.set_xlabel(f"Lead ({unit if seconds else 'steps'})")
    return {name: int(name) * (seconds / size if seconds else 1) for name in names}


def shares(results: Results) -> pd.DataFrame:
    """Return each input group's mean share of the reliance, by method and horizon."""
    fits = [
        ((task["method"], task["horizon"] or 0), fit["reliance"])
        for task in results.info["tasks"]
        for fit in task.get("facts", ())
        if task["method"] in results.outline.methods and fit.get("reliance")
    ]
    if not fits:
        return pd.DataFrame()
    keys, values = zip(*fits, strict=True)
    table = pd.DataFrame(values, pd.MultiIndex.from_tuples(keys)).fillna(0)
    means = table.groupby(level=[0, 1], sort=False).mean()
    return means[means.mean().sort_values(ascending=False).index]


def reliance(results: Results, figure: "Figure") -> None:
    """Draw how much the model relied on each group of inputs."""
    outline, table = results.outline, shares(results)
    table = table.iloc[np.unique(np.linspace(0, len(table) - 1, len(_HATCHES)).astype(int))]
    several = table.index.get_level_values(0).nunique() > 1
    labels = [
        ", ".join(
            [common.name(outline, method)]
            * (several or not horizon or bool(outline.reasons[method]))
            + [f"{outline.duration(horizon)} ahead"] * bool(horizon)
        )
        for method, horizon in table.index
    ]
    height = 0.6 + table.shape[1] * (0.2 + 0.1 * len(table))
    (axes,) = panels(figure, height=height, narrow=True)
    places, thickness = np.arange(table.shape[1]), 0.8 / len(table)
    for index, (label, look) in enumerate(looks(labels).items()):
        style: Style = {"color": look.color, "label": label, "align": "edge"}
        if for_paper():
            style |= {"hatch": _HATCHES[index], "edgecolor": "white", "linewidth": 0}
        axes.barh(places - 0.4 + index * thickness, 100 * table.iloc[index], thickness, **style)
    axes.set_yticks(places, [plot_text(name, 30) for name in table.columns])
    axes.set(xlabel="Share of the reliance (%)", ylim=(len(places) - 0.5, -0.5))
    axes.grid(False, axis="y")
