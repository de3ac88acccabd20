"""Which figures a comparison gets, by the section of the page that shows them."""

from windcli.reports.figure_formats import SCREEN
from windcli.reports.plots.drawing import FigureSet, Plot, portable
from windcli.workflows.optimizer_benchmark.report.overview_plots import bias_plots, rank_plots
from windcli.workflows.optimizer_benchmark.report.problem_plots import front_plots, surface_plots
from windcli.workflows.optimizer_benchmark.report.run_plots import box_plots, convergence_plots
from windcli.workflows.optimizer_benchmark.results import Benchmark


def gallery(benchmark: Benchmark) -> dict[str, list[Plot]]:
    sections = {
        "Ranks": rank_plots(benchmark),
        "Centre bias": bias_plots(benchmark),
        "Convergence": convergence_plots(benchmark),
        "Fronts": front_plots(benchmark),
        "Spread": box_plots(benchmark),
        "Surfaces": surface_plots(benchmark),
    }
    return portable(sections)


def figures(benchmark: Benchmark, style: str = SCREEN) -> FigureSet:
    """Return the plots of the results folder, as Matplotlib figures by name."""
    return FigureSet((plot for plots in gallery(benchmark).values() for plot in plots), style)
