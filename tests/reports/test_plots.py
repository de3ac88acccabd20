import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.axes import Axes

from windcli.reports.figure_formats import Figures
from windcli.reports.plots import canvas, common, data
from windcli.reports.plots.drawing import FigureSet
from windcli.reports.plots.fast_axes import FastAxes
from windcli.reports.plots.gallery import gallery
from windcli.reports.plots.style import looks
from windcli.results.storage import read_results

KINDS = [
    "horizons", "methods", "sweep", "forecast", "errors", "distribution", "band", "coverage",
    "reliability", "convergence", "interval_search", "front", "components", "power_curve", "wind",
    "breakdown", "taylor",
]  # fmt: skip


@pytest.fixture(scope="module")
def results():
    return read_results(Path(__file__).with_name("format_1"))


@pytest.fixture(scope="module")
def figures(results):
    plots = [plot for section in gallery(results).values() for plot in section]
    firsts = [next(plot for plot in plots if plot.name.startswith(kind)) for kind in KINDS]
    return dict(zip(KINDS, FigureSet(pickle.loads(pickle.dumps(firsts))).values(), strict=True))


def lines(axes):
    return {line.get_label(): line for line in axes.lines}


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_labelled_axes_and_keeps_colours_and_marks(results, figures, kind):
    figure, outline = figures[kind], results.outline
    assert all(axes.has_data() for axes in figure.axes)
    assert any(axes.get_xlabel() for axes in figure.axes)
    for axes in figure.axes:
        for method in outline.methods:
            if line := lines(axes).get(outline.marked(method)):
                assert line.get_color() == looks(outline.labels, outline.baselines)[method].color
        assert "Leak" not in [*lines(axes), *(text.get_text() for text in axes.get_yticklabels())]
    drawn = [label for axes in figure.axes for label in lines(axes)]
    if kind in ("horizons", "methods", "components") or "Leak †" in drawn:
        assert "† looks ahead" in figure.get_suptitle()


@pytest.mark.parametrize("kind", ["forecast", "coverage", "breakdown"])
def test_measuring_once_gives_the_layout_that_matplotlib_finds(figures, kind, monkeypatch):
    figure, places = figures[kind], []
    for _ in range(2):
        figure.get_layout_engine().execute(figure)
        places.append(np.array([axes.bbox.get_points() for axes in figure.axes]) / figure.dpi)
        monkeypatch.setattr(FastAxes, "get_tightbbox", Axes.get_tightbbox)
    assert places[0] == pytest.approx(places[1], abs=0.05), "less than the padding, in inches"


@pytest.mark.parametrize("kind", ["errors", "taylor"])
def test_remembering_ticks_and_texts_changes_no_byte(results, kind, tmp_path, monkeypatch):
    plot = next(plot for plot in gallery(results)["forecasts"] if plot.name.startswith(kind))
    formats, files = ("png", "pdf"), []
    for _ in range(2):
        plot.save(tmp_path, Figures(formats))
        files.append([plot.path(tmp_path, name).read_bytes() for name in formats])
        monkeypatch.setattr(canvas, "measure_once", lambda figure: None)
    assert files[0] == files[1]


def test_the_protocols_stand_side_by_side_on_one_scale(results, figures):
    true, ahead = figures["horizons"].axes[:2]
    skills = results.summary.query("method == 'Leak'")["skill"]
    assert list(lines(ahead)) == ["Leak †"]
    assert list(lines(ahead)["Leak †"].get_ydata()) == pytest.approx(list(skills))
    assert true.get_ylim() == ahead.get_ylim()
    assert true.get_ylim()[1] > skills.max()


def test_the_plots_show_the_stored_numbers(results, figures):
    first = "horizon == 1 and repeat == 1"
    chosen = results.fronts.query(f"{first} and chosen")[["mae", "ds"]].to_numpy()
    stars = [line for line in figures["front"].axes[0].lines if line.get_marker() == "*"]
    assert np.concatenate([star.get_xydata() for star in stars]) == pytest.approx(chosen)
    picp = results.metrics.query(f"{first} and method == 'persistence'")["picp"].item()
    thirds = lines(figures["coverage"].axes[1])["persistence"].get_ydata()
    assert np.mean(thirds) == pytest.approx(100 * picp)
    stopped = results.flags.query("rule == 'stoppage'")
    dots = lines(figures["power_curve"].axes[0])[f"stoppage ({len(stopped)})"]
    assert list(dots.get_ydata()) == list(stopped["power"])


def test_methods_that_look_ahead_do_not_crowd_out_the_true_forecasts(simulate):
    sizes = {"leak 1": 5, "leak 2": 6, "leak 3": 7, "poor": 300, "poorer": 400}
    results = simulate(sizes, ahead=["leak 1", "leak 2", "leak 3"])
    assert common.leading(results, 4) == ["leak 1", "poor", "poorer", "persistence"]


def test_thirty_methods_all_look_different():
    styles = looks(map(str, range(30))).values()
    assert len({(look.color, look.linestyle) for look in styles}) == 30


def test_long_labels_that_differ_in_the_middle_stay_apart(simulate):
    labels = [f"{'a' * 30}{number}{'z' * 30}" for number in (1, 2)]
    outline = simulate(dict.fromkeys(labels, 50)).outline
    assert len({common.name(outline, label) for label in labels}) == 2


def test_no_line_spans_a_gap():
    _, values = common.with_gaps_as_nan(pd.Series([1, 2, 3, 9, 10]), np.arange(5.0))
    np.testing.assert_equal(values, [0, 1, 2, np.nan, 3, 4])


def test_the_weibull_fit_matches_scipy():
    from scipy.stats import weibull_min

    speeds = (7 * np.random.default_rng(0).weibull(2.2, 500)).round(1) + 0.1
    shape, _, scale = weibull_min.fit(speeds, floc=0)
    assert data.weibull(speeds) == pytest.approx((shape, scale), rel=1e-4)


def test_the_spectrum_finds_a_tone_and_its_amplitude():
    frequencies, amplitudes = data.spectrum(50 + 3 * np.sin(2 * np.pi * np.arange(2000) / 8))
    assert frequencies[amplitudes.argmax()] == 1 / 8
    assert amplitudes.max() == pytest.approx(3, rel=0.01)
