"""Draws the pictures of explanation/time.md: `python -m docs.timelines`."""

from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

IMAGES = Path(__file__).resolve().parent / "images"
KNOWN, FORECAST, WEATHER, UNKNOWN, INK = "#0072B2", "#D55E00", "#009E73", "#BBBBBB", "#222222"


def timeline(rows: dict[float, str], ticks: dict[float, str], height: float) -> Axes:
    axes = Figure((8, height), dpi=130, layout="constrained").subplots()
    axes.set_yticks(list(rows), list(rows.values()))
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.tick_params(axis="y", length=0)
    axes.spines[["top", "left", "right"]].set_visible(False)
    return axes


def bar(axes: Axes, row: float, start: float, stop: float, colour: str, text: str = "") -> None:
    axes.barh(row, stop - start, 0.56, start, color=colour)
    ink = INK if colour == UNKNOWN else "white"
    axes.text((start + stop) / 2, row, text, color=ink, ha="center", va="center")


def span(axes: Axes, row: float, start: float, stop: float, text: str) -> None:
    arrow = {"arrowstyle": "<->", "color": INK, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (start, row), (stop, row), arrowprops=arrow)
    axes.text((start + stop) / 2, row + 0.1, text, ha="center", va="bottom")


def origin_and_lead() -> Axes:
    ticks = {step: f"{11 + step // 6}:{step % 6}0" for step in range(3, 12)}
    axes = timeline({2: "At 12:00", 1: "At 12:10", 0: "At 12:20"}, ticks, 2.5)
    for row, origin in ((2, 6), (1, 7), (0, 8)):
        for step in ticks:
            lag, target = origin - 3 < step <= origin, step == origin + 3
            colour = KNOWN if lag else FORECAST if target else UNKNOWN
            axes.plot(
                step, row, "s" if target else "o", color=colour, ms=11 if lag or target else 4
            )
        axes.vlines(origin, row - 0.35, row + 0.35, INK)
    axes.text(4.5, 2.45, "3 lags", color=KNOWN, ha="center")
    axes.text(6, 2.45, "origin", ha="center")
    axes.text(9, 2.45, "target", color=FORECAST, ha="center")
    span(axes, 2.2, 6.1, 8.85, "lead: 3 steps")
    axes.set_ylim(-0.5, 2.9)
    return axes


def time_of_issue() -> Axes:
    ticks = {0: "Monday\n00:00", 9: "09:00", 24: "Tuesday\n00:00", 48: "Wednesday\n00:00"}
    rows = {3: "Power", 2: "Weather run of 06:00", 1: "Weather run of 18:00", 0: "Forecast"}
    axes = timeline(rows, ticks, 3)
    bar(axes, 3, -4, 6, KNOWN, "arrived")
    span(axes, 3, 6, 9, "")
    axes.text(9.6, 3, "delay: the last 3 hours have not arrived", va="center")
    bar(axes, 2, 6, 52, WEATHER, "used: the newest run at the time of issue")
    bar(axes, 1, 18, 52, UNKNOWN, "not used: it comes too late")
    bar(axes, 0, 24, 48, FORECAST, "the next day")
    span(axes, -0.1, 9, 24, "shortest lead: 15 h")
    axes.vlines(9, -0.5, 3.6, INK)
    axes.text(9, 3.7, "time of issue (the origin)", ha="center")
    axes.set(xlim=(-4, 52), ylim=(-0.5, 4.1))
    return axes


def periods() -> Axes:
    ticks = {hour: f"{hour:02}:00" for hour in range(7, 12)}
    axes = timeline({1: "stamps: start", 0: "stamps: end"}, ticks, 2.2)
    for row, shift in ((1, 0), (0, 1)):
        for hour in range(7, 11):
            colour = KNOWN if hour < 9 else UNKNOWN
            bar(axes, row, hour + 0.02, hour + 0.98, colour, f"row {hour + shift:02}:00")
    axes.vlines(9, -0.5, 1.5, INK)
    axes.text(8.95, 1.6, "known at 09:00", color=KNOWN, ha="right")
    axes.text(9.05, 1.6, "not yet known")
    axes.set(xlim=(6.9, 11.1), ylim=(-0.5, 2))
    return axes


def refits() -> Axes:
    ticks = dict(enumerate(["Sep", "Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr"]))
    axes = timeline({5.5: "refit: 1mo", 1.5: "refit: 1mo\nwindow: 90d"}, ticks, 3.2)
    for fit in range(3):
        for row, start in ((6.5 - fit, 0), (2.5 - fit, 1 + fit)):
            bar(axes, row, start, 4 + fit, KNOWN, f"fit {fit + 1} learns")
            bar(axes, row, 4 + fit, 5 + fit, FORECAST, "forecasts")
    axes.vlines(4, 0, 7.1, INK)
    axes.text(4, 7.25, "test_start", ha="center")
    axes.set(xlim=(0, 7.1), ylim=(0, 7.8))
    return axes


if __name__ == "__main__":
    for draw in (origin_and_lead, periods, time_of_issue, refits):
        draw().figure.savefig(IMAGES / f"{draw.__name__.replace('_', '-')}.png")
