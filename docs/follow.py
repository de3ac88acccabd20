"""Follows the manual's examples, and writes their output and pictures: `python -m docs.follow`.

A block that starts with a comment `NAME.yaml`, `NAME.py` or `NAME.tex` is saved under that name. An
`sh` block is run, and a command that ends with `# exits with 1` must do so. The comment before a
`text` block, a table or a picture says where it comes from:

    <!-- output: A | B -->   the last `sh` block's paragraphs that start with A or B, or all
    <!-- file: PATH -->      a text file, or a picture
    <!-- table: PATH A -->   the table in a Markdown file whose first column is A
    <!-- table: PATH A B --> of such tables, the one that has a column B
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path

from docs.generate import DOCS

_HOW_TO = [DOCS / "how-to" / name for name in ("hybrids.md", "daily-bid.md")]
TUTORIALS = [*sorted((DOCS / "tutorials").glob("*.md")), *_HOW_TO]
"""The pages whose results have tests of their own."""
MOST_LINES = 20
_STEP = re.compile(
    r"^```(?:yaml|latex|python)\n(?P<config>[#%] (?P<name>\S+)\n.*?)^```"
    r"|^```sh\n(?P<commands>.*?)^```"
    r"|^(?P<comment><!-- (?P<kind>output|file|table):? ?(?P<what>[^\n]*?) -->\n+)"
    r"(?:```text\n.*?^```|\|.*?\|(?=\n\n)|!\[[^\]]*\]\((?P<picture>[^)]+)\))",
    re.DOTALL | re.MULTILINE,
)

Shell = Callable[[list[str], int], str]
"""Runs a command, raises unless it exits with the given code, and returns its stdout."""


def paragraphs(output: str, starts: str) -> str:
    found = output.strip("\n").split("\n\n")
    wanted = starts.split(" | ")
    for start in wanted:
        if not any(paragraph.startswith(start) for paragraph in found):
            raise ValueError(f"no paragraph starts with '{start}' in:\n{output}")
    return "\n\n".join(_cut(each) for each in found if each.startswith(tuple(wanted)))


def _cut(paragraph: str) -> str:
    lines = paragraph.splitlines()
    return "\n".join([*lines[:6], "..."]) if len(lines) > MOST_LINES else paragraph


def _head(table: str) -> str:
    """Return the first rows of a CSV file, with its numbers cut short."""
    return re.sub(r"(\.\d{3})\d+", r"\1", "\n".join([*table.splitlines()[:4], "..."]))


def follow(page: Path, shell: Shell) -> tuple[str, dict[Path, bytes]]:
    """Work in the current folder. Returns the page with fresh output, and its pictures."""
    for script in (DOCS / "tutorials").glob("*.py"):
        shutil.copy(script, ".")
    output, pictures = "", {}

    def take(step: re.Match[str]) -> str:
        nonlocal output
        if step["config"]:
            Path(step["name"]).write_text(step["config"], "utf-8")
        elif step["commands"]:
            output = "".join(
                shell(shlex.split(line, comments=True), int(line.endswith("# exits with 1")))
                for line in step["commands"].splitlines()
            )
        elif step["picture"]:
            pictures[page.parent / step["picture"]] = Path(step["what"]).read_bytes()
        elif step["kind"] == "table":
            path, column, *others = step["what"].split()
            tables = paragraphs(Path(path).read_text("utf-8"), f"| {column} ").split("\n\n")
            wanted = [own for own in tables if all(f"| {name}" in own for name in others)]
            return step["comment"] + "\n\n".join(wanted)
        else:
            if step["kind"] == "file":
                text = Path(step["what"]).read_text("utf-8")
                lines = (_head(text) if step["what"].endswith(".csv") else text).splitlines()
            else:
                lines = paragraphs(output, step["what"]).splitlines()
            return "\n".join([f"{step['comment']}```text", *map(str.rstrip, lines), "```"])
        return step[0]

    return _STEP.sub(take, page.read_text("utf-8")), pictures


def installed(words: list[str], code: int) -> str:
    """With the programs that stand beside this Python."""
    folder = Path(sys.executable).parent
    environment = os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
    command = [folder / words[0], *words[1:]]
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True)
    if done.returncode != code:
        raise subprocess.CalledProcessError(done.returncode, command, done.stdout)
    return done.stdout


if __name__ == "__main__":
    pages = sorted(DOCS.rglob("*.md"))
    with_output = [page for page in pages if "<!-- output" in page.read_text("utf-8")]
    for page in [Path(name).resolve() for name in sys.argv[1:]] or with_output:
        with tempfile.TemporaryDirectory() as folder, chdir(folder):
            text, pictures = follow(page, installed)
        page.write_text(text, "utf-8")
        for path, content in pictures.items():
            path.write_bytes(content)
