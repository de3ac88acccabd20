import re
from pathlib import Path

import pandas as pd
import pytest

SAMPLE = Path(__file__).with_name("format_1")


def test_version_1_opens_and_gives_the_scores_that_it_stored(cli, tmp_path):
    result = cli("report", SAMPLE, "--out", "again", "--no-plots", "-j", 1)
    assert result.exit_code == 0, result.output
    assert "Leak †" in result.stdout
    assert "Rows flagged by cleaning" in result.stdout
    for name in ("metrics.csv", "significance.csv"):
        stored, built = pd.read_csv(SAMPLE / name), pd.read_csv(tmp_path / "again" / name)
        # That release's tests found differences too often, so its verdicts are corrected.
        corrected = ["skill_low", "skill_high", "statistic", "p_value", "p_holm", "lags"]
        kept = stored.columns.difference(corrected)
        pd.testing.assert_frame_equal(built[kept], stored[kept])
    page = (tmp_path / "again/report.html").read_text(encoding="utf-8")
    order = ["best true forecast", 'class="warning"', "<table", "<h2>Data", "<pre>"]
    assert sorted(order, key=page.index) == order
    assert "model.hidden: [3, 5]" in page


@pytest.mark.parametrize("name", ["forecasts", "history", "fronts", "components", "flags"])
def test_the_docs_name_every_stored_column(name):
    manual = (SAMPLE.parents[2] / "docs/reference/formats.md").read_text(encoding="utf-8")
    columns = pd.read_parquet(SAMPLE / f"{name}.parquet").columns
    named = {name for code in re.findall("`([^`]+)`", manual) for name in code.split(", ")}
    assert [c for c in columns if c not in named and not c.startswith("q0.")] == []
