import base64
import shutil

import numpy as np
import pandas as pd
import pytest

from windcli.reports.figure_formats import NO_FIGURES
from windcli.reports.plots.drawing import Plot
from windcli.reports.render import page as pages
from windcli.reports.timeline import timeline
from windcli.reports.writing import write_report
from windcli.results.tables import build_results

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        pytest.skip("Chromium is not on PATH, so report.html is not opened in a browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(params=[375, 1280])
def page(request, browser, hostile_folder):
    """The open page. Whatever a test does in it must cause no console message and no request."""
    page = browser.new_page(viewport={"width": request.param, "height": 700})
    problems, requests = [], []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(error))
    page.on("request", lambda request: requests.append(request.url))
    address = (hostile_folder / "report.html").as_uri()
    page.goto(address)
    yield page
    assert page.evaluate("document.documentElement.scrollWidth") <= request.param
    assert problems == []
    assert [url for url in requests if not url.startswith("data:")] == [address]
    page.close()


def test_the_page_shows_labels_as_text_and_sorts(page, hostile):
    assert page.inner_text("h1") == hostile[0]
    assert page.inner_text("#answer").startswith(f"{hostile[0]} ranks third of 4")
    assert "../up and 风电场" in page.inner_text(".warning")
    assert page.locator("b").count() == 0
    assert page.evaluate("document.images[0].naturalWidth") > 500

    table = page.locator("table").first
    true = [hostile[1], hostile[3], hostile[0], "persistence", hostile[2]]
    ahead = ["风电场 †", "../up †"]
    for step in (1, -1):
        table.get_by_role("button", name="RMSE (kW)").click()
        assert table.locator("td:first-child").all_inner_texts() == true[::step] + ahead[::step]


def test_the_chart_zooms_and_switches(page, hostile):
    def span():
        return page.evaluate("chart.scales.x.max - chart.scales.x.min")

    def picture():
        page.evaluate("new Promise(requestAnimationFrame)")
        return page.evaluate("chart.ctx.canvas.toDataURL()")

    labels = page.locator("#chart-legend label span:not(.value)").all_inner_texts()
    assert {label.removesuffix(" †") for label in labels} == {"Actual", "persistence", *hostile}
    assert page.locator("#chart-view option").all_inner_texts()[0] == f"{hostile[0]}, 10min ahead"
    whole, before = span(), picture()
    assert whole == (300 - 1) * 600

    switch = page.locator("#chart-legend").get_by_label(hostile[2])
    switch.check()
    assert picture() != before
    switch.uncheck()
    assert picture() == before

    page.get_by_role("button", name="Zoom in").click()
    assert span() == pytest.approx(whole / 4)
    page.select_option("#chart-view", index=1)
    assert span() == pytest.approx(whole / 4), "another case keeps the zoom"
    page.get_by_role("button", name="Whole test").click()
    area = page.locator(".u-over")
    width = area.bounding_box()["width"]
    ends = [{"x": share * width, "y": 50} for share in (0.25, 0.75)]
    area.drag_to(area, source_position=ends[0], target_position=ends[1])
    assert span() == pytest.approx(whole / 2, rel=0.02)

    worst = page.locator("#chart-worst button").first
    worst.click()
    day = pd.Timestamp(worst.inner_text()[3:13]).timestamp()
    assert page.evaluate("chart.scales.x.min") <= day < page.evaluate("chart.scales.x.max")
    assert span() < whole


def test_a_label_cannot_end_the_chart_s_data(browser, simulate, tmp_path):
    label = "</script><!--<img src=x onerror=alert(1)>"
    write_report(simulate({label: 50}, rows=30), tmp_path, NO_FIGURES)
    page = browser.new_page()
    page.goto((tmp_path / "report.html").as_uri())
    assert label in page.inner_text("#chart-legend")
    assert page.locator("img").count() == 0


def test_the_page_carries_the_chart_library_s_licence(hostile_folder):
    text = (hostile_folder / "report.html").read_text(encoding="utf-8")
    assert "Permission is hereby granted" in text


def test_the_chart_holds_every_row_and_finds_the_worst_local_day(simulate):
    results = simulate({"a": 50}, rows=1000)
    table = results.forecasts.assign(
        **{name: results.forecasts[name].dt.tz_localize("UTC") for name in ("time", "origin")}
    )
    late = table["time"].between("2020-01-03 20:00Z", "2020-01-03 23:00Z")
    table.loc[late & (table["method"] == "a"), "forecast"] += 900
    cases = [case | {"timezone": "Asia/Tokyo"} for case in results.info["cases"]]
    (view,) = timeline(build_results(table, results.info | {"cases": cases}))["views"]

    own = table[table["method"] == "a"]
    values = view["lines"][0]["values"]
    codes = np.frombuffer(base64.b64decode(values["codes"]), "<u2")
    assert values["low"] + values["step"] * codes == pytest.approx(own["forecast"], abs=0.05)
    days = own["time"].dt.tz_convert("Asia/Tokyo").dt.strftime("%Y-%m-%d")
    rmse = ((own["actual"] - own["forecast"]) ** 2).groupby(days).mean() ** 0.5
    assert view["worst"][0]["day"] == "2020-01-04"
    assert view["worst"][0]["rmse"] == pytest.approx(rmse.max())


def test_plots_beyond_the_size_limit_are_only_named(tmp_path, monkeypatch):
    monkeypatch.setattr(pages, "MAX_PICTURE_BYTES", 2500)
    plots = [Plot(name, "", print) for name in ("a1", "a2", "b1")]
    (tmp_path / "plots").mkdir()
    for plot in plots:
        plot.path(tmp_path).write_bytes(bytes(1000))
    sections = [pages.Section("a", plots=plots[:2]), pages.Section("b", plots=plots[2:])]
    pages.write_page(tmp_path, pages.PageOpening("t"), sections)
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert text.count("<img") == 2
    assert "keep this page small: <code>plots/a2.png" in text
