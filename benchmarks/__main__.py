"""`python -m benchmarks` runs the benchmarks and fills docs/reference/performance.md."""

import platform
import subprocess
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from benchmarks.harness import print_rows
from docs.generate import DOCS, fill, table
from windcli.execution.threads import usable_cores

PARTS = (
    "goals",
    "elm",
    "optimizers",
    "cec",
    "decompositions",
    "emd",
    "models",
    "deep",
    "loading",
    "scaling",
    "search",
    "hybrids",
)
COLUMNS = {
    "Work": "work",
    "windcli": "ours",
    "Peer": "peer",
    "Ratio": "ratio",
    "Target (aim)": "goal",
    "Agreement": "agreement",
}
PAGE = DOCS / "reference/performance.md"


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor() or platform.machine()
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "pandas"))
    return (
        f"Measured on {processor}, {usable_cores()} cores, {platform.system()}, "
        f"Python {platform.python_version()}, {packages}."
    )


def measure(part: str) -> None:
    rows = import_module(f"benchmarks.{part}").measure()
    print_rows(rows)
    methods = list(dict.fromkeys(row.method for row in rows))
    columns = {
        title: [getattr(row, field) for row in rows]
        for title, field in COLUMNS.items()
        if any(getattr(row, field) for row in rows)
    }
    columns["Method"] = [str(methods.index(row.method) + 1) for row in rows]
    figures = table(tuple(columns), list(zip(*columns.values(), strict=True)))
    notes = [
        f"{number}. {method[0].upper()}{method[1:].rstrip('.')}."
        for number, method in enumerate(methods, 1)
    ]
    text = "\n\n".join([figures, "\n".join(notes), hardware()])
    PAGE.write_text(fill(PAGE.read_text("utf-8"), part, text), "utf-8")


if __name__ == "__main__":
    parts = sys.argv[1:] or PARTS
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"Unknown benchmark {', '.join(unknown)}. Choose from: {', '.join(PARTS)}.")
    if len(parts) == 1:
        measure(parts[0])
    else:
        # A process each, so that no part inherits another's memory or warm caches.
        for name in parts:
            subprocess.run([sys.executable, "-m", "benchmarks", name], check=True)
