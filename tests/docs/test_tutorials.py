"""Each tutorial runs, and shows what its text says."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from docs.follow import follow, paragraphs
from docs.generate import DOCS

FITS = ("run", "audit", "fit")


@pytest.fixture
def take(cli):
    def take(name, *when_fitting):
        def shell(words, code):
            program, *words = words
            if program == "python":
                runpy.run_path(words[0])
                return ""
            words += ["--jobs", 1] if words[0] in (*FITS, "score") else []
            result = cli(*words, *(when_fitting if words[0] in FITS else ()))
            assert result.exit_code == code, f"{words}\n{result.output}"
            return result.stdout

        return follow(DOCS / name, shell)

    return take


def test_tomorrows_forecast(take):
    # Two folds in place of five, to save time.
    page, pictures = take("tutorials/farm.md", "--set", "model.folds=2")
    assert "target: next_day" in page
    assert all(content.startswith(b"\x89PNG") for content in pictures.values())
    assert pd.read_csv("log.csv").groupby("origin").size().tolist() == [24, 24, 24]
    scores = pd.read_csv("results/score_log/summary.csv").set_index("method")
    assert scores.loc[["auto-conformal", "vendor"], "n"].tolist() == [72, 72]


def test_a_bid_every_morning(take):
    page, _ = take("how-to/daily-bid.md", "--set", "model.folds=2")
    assert pd.read_csv("log.csv").groupby("origin").size().tolist() == [24, 24, 24]
    bid = pd.read_csv("bid.csv")
    assert (len(bid), bid["period_start"][0]) == (96, "2015-10-04T00:00:00+02:00")
    assert bid["bid"].sum() < bid["forecast"].sum()
    scheduled = re.findall(r"^\d.* && (windcli [^&\n]*[^&\s])", page, re.MULTILINE)
    assert len(scheduled) == 3
    assert all(f"\n{command}" in page for command in scheduled)


def test_from_an_idea_to_a_papers_tables(take):
    take("tutorials/paper.md")
    skill = pd.read_csv("results/idea/summary.csv").set_index("method")["skill"]
    assert skill.idxmax() == "Whole series"
    assert skill["VMD-ELM"] < 0
    if shutil.which("pdflatex"):
        subprocess.run(["pdflatex", "-halt-on-error", "paper"], check=True, input=b"")
        subprocess.run(["bibtex", "paper"], check=True)


def test_check_a_paper(take, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    page, _ = take("tutorials/check-a-paper.md", "--origins", 1)
    assert "The program looks ahead." in page
    assert "No look-ahead was found." in page
    assert "depends on power" in Path("results/audit_theirs/finding.html").read_text("utf-8")


def test_an_excerpt_that_the_output_no_longer_has_is_an_error():
    assert paragraphs("a 1\n\nb 2\n\nc 3\n", "a | c") == "a 1\n\nc 3"
    with pytest.raises(ValueError, match="starts with 'd'"):
        paragraphs("a 1\n\nb 2\n", "a | d")
