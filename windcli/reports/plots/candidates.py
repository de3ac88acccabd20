"""The candidates of a `search`: their validation scores in turn, and against each setting."""

from typing import TYPE_CHECKING

import pandas as pd

from windcli.core.text import plot_text
from windcli.reports.plots import common
from windcli.reports.plots.style import INK, Style, panels
from windcli.reports.search_columns import objective_name, setting_columns, setting_text
from windcli.results.outline import Group
from windcli.results.tables import Results

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SETTINGS = 8


def tried(results: Results, group: Group) -> pd.DataFrame:
    """Return the first repeat's scored candidates, for the leading methods with one objective."""
    if results.search.empty:
        return results.search
    own = group.rows(results.search).dropna(subset="score")
    methods = common.by_interest(results, own["method"])
    own = own[own["repeat"] == own.groupby("method")["repeat"].transform("min")]
    objectives = dict(zip(own["method"], own["objective"], strict=True))
    alike = [method for method in methods if objectives[method] == objectives[methods[0]]]
    return own[own["method"].isin(alike[: common.FEW_METHODS])]


def search(results: Results, group: Group, figure: "Figure") -> None:
    """Draw the candidates' validation scores in turn, and against each setting."""
    outline, table = results.outline, tried(results, group)
    keys = setting_columns(table)[:_SETTINGS]
    columns = 2 if len(keys) in (1, 3) else 3
    grid = panels(figure, 1 + len(keys), columns, 2.5, sharey=True)
    shown = ["evaluation", *keys]
    places = [_places(axes, table[key]) for axes, key in zip(grid, shown, strict=True)]
    low, ceiling = table["score"].min(), _ceiling(table)
    for method, own in table.groupby("method", sort=False):
        look, best = common.look(outline, str(method)), own[own["chosen"]]
        dots: Style = {"color": look.color, "ms": 3.5, "alpha": 0.6, "mew": 0}
        for axes, at in zip(grid, places, strict=True):
            axes.plot(at[own.index], own["score"].clip(upper=ceiling), look.marker, **dots)
            axes.plot(at[best.index], best["score"], "*", ms=12, color=look.color, mec=INK)
        line: Style = look.line | {"drawstyle": "steps-post"}
        label = f"{common.name(outline, str(method))}: best so far"
        grid[0].plot(own["evaluation"], own["score"].cummin(), label=label, **line)
    for axes, key in zip(grid, ["Evaluations", *keys], strict=True):
        axes.set_xlabel(plot_text(key, 36))
    name = objective_name(outline, table["objective"].iloc[0], group.case)
    for axes in grid[::columns]:
        axes.set_ylabel(plot_text(name))
    for axes in grid if table["score"].max() > ceiling else ():
        axes.axhline(ceiling, color=INK, linewidth=0.5, label="This score or worse")
    if ceiling > low:
        grid[0].set_ylim(low - 0.08 * (ceiling - low), ceiling + 0.03 * (ceiling - low))


def _ceiling(table: pd.DataFrame) -> float:
    """Return the top of the y axis, so that a few very poor candidates do not flatten the rest."""
    scores = table["score"]
    middle = max(scores.median(), table.groupby("method")["score"].min().max())
    reach = 3 * (middle - scores.min())
    return float(min(scores.max(), scores.min() + reach) if reach else scores.max())


def _places(axes: "Axes", values: pd.Series) -> pd.Series:
    """Set the scale and the ticks of the x axis, and return where each value stands on it."""
    if values.dtype.kind in "iuf":
        if values.name != "evaluation" and values.max() >= 20 * values.min() > 0:
            axes.set_xscale("log")
            axes.xaxis.set_minor_formatter("")
        else:
            axes.locator_params(axis="x", nbins=5, integer=not (values.dropna() % 1).any())
        return values
    texts = values.map(setting_text)
    names = sorted(set(texts) - {""})
    labels = [plot_text(name, 20) for name in names]
    axes.set_xticks(range(len(names)), labels, rotation=90 * (sum(map(len, labels)) > 26))
    axes.set_xlim(-0.5, len(names) - 0.5)
    return texts.map({name: place for place, name in enumerate(names)})
