"""`python -m benchmarks` writes docs/reference/performance.md. Given parts, it only prints them."""

import json
import platform
import subprocess
import sys
import time
from dataclasses import asdict
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.harness import GEFCOM_FILES, Row, print_rows
from docs.generate import DOCS, fill, table
from windcli.execution.threads import usable_cores

PARTS = (
    "forecasting",
    "day_ahead",
    "deep",
    "elm",
    "decompositions",
    "optimizers",
    "cec",
    "loading",
    "commands",
    "scaling",
)
PAGE = DOCS / "reference/performance.md"


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor() or platform.machine()
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "pandas"))
    return (
        f"{processor}, {usable_cores()} cores, {platform.system()}, "
        f"Python {platform.python_version()}, {packages}"
    )


def write_page(rows: list[Row], conditions: str) -> None:
    methods = list(dict.fromkeys(row.method for row in rows))
    jobs = [f"{row.work} [{methods.index(row.method) + 1}]" for row in rows]
    cells = [
        (job, row.ours, row.peer, row.ratio, row.agreement)
        for job, row in zip(jobs, rows, strict=True)
    ]
    figures = table(("Job", "windcli", "Peer", "Ratio", "Agreement"), cells)
    notes = "\n".join(f"{number}. {method}" for number, method in enumerate(methods, 1))
    page = fill(PAGE.read_text("utf-8"), "figures", f"{figures}\n\n{conditions}")
    PAGE.write_text(fill(page, "methods", notes), "utf-8")


def save_rows(part: str, file: str) -> None:
    rows = import_module(f"benchmarks.{part}").measure()
    Path(file).write_text(json.dumps([asdict(row) for row in rows]))


def measure(part: str) -> list[Row]:
    """Each part gets a process, so that none inherits another's memory or warm caches."""
    start = time.perf_counter()
    with TemporaryDirectory() as folder:
        file = Path(folder, "rows.json")
        code = f"from benchmarks.__main__ import save_rows; save_rows({part!r}, {str(file)!r})"
        subprocess.run([sys.executable, "-c", code], check=True)
        rows = [Row(**row) for row in json.loads(file.read_text())]
    print_rows(rows)
    print(f"({part} took {time.perf_counter() - start:.0f} s)\n", flush=True)
    return rows


def main(chosen: list[str]) -> None:
    if unknown := set(chosen) - set(PARTS):
        sys.exit(f"Unknown benchmark {', '.join(unknown)}. Choose from: {', '.join(PARTS)}.")
    if "day_ahead" in (chosen or PARTS) and not all(path.is_file() for path in GEFCOM_FILES):
        sys.exit(
            "The part day_ahead needs GEFCom2012, which is not shipped. Name its files with "
            "GEFCOM_POWER=FILE GEFCOM_WEATHER=FILE, or choose other parts with ONLY."
        )
    start = time.perf_counter()
    rows = [row for part in chosen or PARTS for row in measure(part)]
    if not chosen:
        minutes = (time.perf_counter() - start) / 60
        write_page(rows, f"Measured in one run of {minutes:.0f} minutes on {hardware()}.")


if __name__ == "__main__":
    main(sys.argv[1:])
