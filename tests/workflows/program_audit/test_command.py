"""A program that cannot be tested gets one message, and never a pass."""

import shlex
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

PERSISTENCE = """
rows = [line.split(",") for line in open(data).read().splitlines()[1:]]
lines = [f"{new[0]},{old[1]}" for old, new in zip(rows[1200:], rows[1201:])]
open(out, "w").write("\\n".join([header, *lines]))
"""


@pytest.fixture
def audit(cli, write_form):
    def audit(source, *flags, paths="{data} {out}", header="time,forecast"):
        start = f"import sys\ndata, out = sys.argv[1:3]\nheader = {header!r}\n"
        Path("theirs.py").write_text(start + source)
        command = f"{shlex.quote(sys.executable)} -S theirs.py {paths}"
        data = write_form("farm.csv")
        return cli("audit", "--command", command, "--data", data, "--origins", 1, *flags)

    return audit


@pytest.mark.parametrize(
    ("source", "paths", "message"),
    [
        ("import no_such_module", "{data} {out}", "No module named 'no_such_module'"),
        ("input()", "{data} {out}", "failed with exit code 1"),
        ("open('mine.csv', 'w').write('1')", "{data} {out}", "nothing to {out}. Make it write"),
        ("open(out, 'w').write('done')", "{data} {out}", "is no table of forecasts"),
        ("data = 'farm.csv'" + PERSISTENCE, "{data} {out}", "the program ignores {data}"),
        (PERSISTENCE.replace("{new[0]}", "19{new[0][2:]}"), "{data} {out}", "has 0 forecasts"),
        (PERSISTENCE, "farm.csv {out}", "--command has no {data}"),
        (PERSISTENCE, "{data} out.csv", "--command has no {out}"),
        (PERSISTENCE, "{data} > {out}", "without a shell"),
        (PERSISTENCE, "{data} '{out}", "no closing quotation"),
    ],
)
def test_a_program_that_cannot_be_tested_is_refused(audit, source, paths, message):
    result = audit(source, paths=paths)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
    assert not Path("results").exists()
    assert not Path("mine.csv").exists()


def test_an_unseeded_program_that_ignores_the_data_is_refused(audit):
    result = audit("import random" + PERSISTENCE.replace("{old[1]}", "{random.random()}"))
    assert result.exit_code == 2
    assert "ignores {data}" in result.stderr


def test_a_program_that_hangs_is_stopped_with_its_children(audit, tmp_path):
    source = (
        "import subprocess\n"
        "child = subprocess.Popen([sys.executable, '-S', '-c', 'import time; time.sleep(60)'])\n"
        f"open({str(tmp_path / 'pid')!r}, 'w').write(str(child.pid))\nchild.wait()"
    )
    result = audit(source, "--timeout", 1.5)
    assert result.exit_code == 2
    assert "stopped after 1.5 s" in result.stderr
    with suppress(psutil.NoSuchProcess):
        assert psutil.Process(int(Path("pid").read_text())).status() == psutil.STATUS_ZOMBIE


def test_a_program_that_spoils_its_files_spoils_only_copies(audit, farm):
    source = PERSISTENCE + "open(data, 'w'), open('farm.csv', 'w'), open('theirs.py', 'w')"
    result = audit(source, paths="{data} {out}/test.csv")
    assert result.exit_code == 0, result.output
    assert "with your rights" in result.stderr
    assert Path("farm.csv").read_text() == farm.to_csv(index=False)


def test_a_program_that_checks_its_data_gets_milder_changes(audit):
    leak = PERSISTENCE.replace("{old[1]}", "{new[1]}")
    result = audit(leak + "assert max(float(row[1]) for row in rows) <= 2000")
    assert result.exit_code == 1
    assert "With enlarged values, the program failed" in result.stderr


def test_the_finding_names_the_leak_and_keeps_labels_as_text(audit):
    result = audit(PERSISTENCE, "--horizon", "30min", "--out", "review", header="time,<b>ours")
    assert result.exit_code == 1
    page, text = (Path("review", f"finding.{kind}").read_text("utf-8") for kind in ("html", "md"))
    for finding in (page, text):
        assert "depends on power from 2 steps (20min) after its origin" in finding
        assert "&lt;b&gt;ours" in finding
        assert "<b>" not in finding
        assert "--horizon 30min" in finding


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["theirs.py"], "--command 'python theirs.py {data} {out}' --data FILE"),
        (["quickstart", "--horizon", "3"], "are for --command"),
        (["--command", "python a.py {data} {out}"], "Give it as --data"),
        (["--command", "nonesuch {data} {out}", "--data", "farm.csv"], "no program 'nonesuch'"),
        (["--command", "a {data} {out}", "--data", "farm.csv", "--future", "power"], "never known"),
    ],
)
def test_wrong_usage_gets_its_fix(cli, write_form, monkeypatch, words, message):
    monkeypatch.setenv("MSYSTEM", "posix quotes")
    write_form("farm.csv")
    result = cli("audit", *words)
    assert result.exit_code == 2
    assert message in result.stderr
