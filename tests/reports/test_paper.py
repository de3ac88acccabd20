import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import yaml
from PIL import Image

from windcli import __version__
from windcli.decompositions.registry import DECOMPOSITIONS
from windcli.optimizers.registry import OPTIMIZERS
from windcli.reports.citations import bibtex
from windcli.reports.citations.usage import used_by
from windcli.reports.figure_formats import figure_formats
from windcli.reports.plots import taylor
from windcli.reports.plots.gallery import figures, gallery
from windcli.results.storage import read_results

LIBRARY = Path(bibtex.__file__).with_name("library.bib")


@pytest.fixture(scope="module")
def results(simulate):
    return simulate({"a": 50, "b": 70, "c": 90}, repeats=5)


def test_a_figure_fits_a_column_at_300_dpi_and_embeds_its_font(results, tmp_path):
    plot = next(plot for plot in gallery(results)["scores"] if plot.name == "repeats")
    plot.save(tmp_path, figure_formats(None, False, "paper"))
    with Image.open(plot.path(tmp_path)) as picture:
        assert picture.info["dpi"] == pytest.approx((300, 300), abs=0.01)
        assert picture.width == 3.5 * 300
    document = plot.path(tmp_path, "pdf").read_bytes()
    assert b"/FontFile2" in document
    assert b"/Type3" not in document


def test_a_figure_has_no_title_and_lines_that_differ_without_colour(results):
    figure = figures(results, "paper")["errors_all_h1"]
    assert figure.get_suptitle() == ""
    assert [axes.get_title("left") for axes in figure.axes] == ["(a)", "(b)"]
    lines = figure.axes[0].lines
    assert len({str(line._unscaled_dash_pattern) for line in lines}) == len(lines) == 4


def test_a_box_shows_the_median_of_the_repeats(results):
    (axes,) = figures(results)["repeats"].axes
    drawn = [line.get_xdata()[0] for line in axes.lines if line.get_linewidth() == 1.3]
    medians = results.metrics.groupby("method")["rmse"].median()[["a", "b", "c"]]
    assert sorted(drawn) == pytest.approx(list(medians))


def test_the_taylor_diagram_holds_spread_correlation_and_centred_error(results):
    point = taylor.points(results, results.outline.groups[0])["persistence"]
    own = results.forecasts.query("method == 'persistence'")
    actual, forecast = own["actual"], own["forecast"]
    assert abs(point) == pytest.approx(forecast.std() / actual.std())
    assert np.cos(np.angle(point)) == pytest.approx(forecast.corr(actual))
    assert abs(point - 1) == pytest.approx((forecast - actual).std() / actual.std())


def test_a_run_cites_what_it_used_and_nothing_else():
    text = bibtex.bibliography(used_by(read_results(Path(__file__).with_name("format_1"))))
    keys = set(re.findall(r"^@\w+{(\w+),", text, re.M))
    assert {"engie2019", "diebold1995", "nielsen1998", "windcli"} <= keys
    assert not keys & {"hochreiter1997", "hong2016", "mirjalili2014"}


def test_every_published_optimizer_and_decomposition_has_a_reference():
    names = [*OPTIMIZERS, *DECOMPOSITIONS]
    assert [name for name in names if "% For" not in bibtex.bibliography([name])] == ["random"]


def test_bibtex_reads_every_reference_without_a_warning(tmp_path):
    if not shutil.which("bibtex"):
        pytest.skip("bibtex is not installed, so references.bib is not read by it")
    text = bibtex.bibliography(" ".join(bibtex._CITED_BY.values()).split())
    (tmp_path / "references.bib").write_text(text, "ascii")
    (tmp_path / "a.aux").write_text("\\citation{*}\n\\bibstyle{plain}\n\\bibdata{references}\n")
    done = subprocess.run(["bibtex", "a"], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "Warning" not in done.stdout
    items = (tmp_path / "a.bbl").read_text().count(r"\bibitem")
    assert items == LIBRARY.read_text("utf-8").count("@") + 1


def test_the_citation_file_names_this_version():
    citation = yaml.safe_load((Path(__file__).parents[2] / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == __version__
