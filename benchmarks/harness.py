"""What the benchmarks share: the result row, the clocks, and calling a peer."""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

ROOT = Path(__file__).resolve().parent.parent
PEERS = Path(os.environ.get("PEERS", ROOT / ".venv-peers")).absolute()
"""It holds an environment for each file in peers/requirements/."""

GEFCOM_FILES = [Path(os.environ.get(name, "")) for name in ("GEFCOM_POWER", "GEFCOM_WEATHER")]
NO_REPORTING = {
    "DO_NOT_TRACK": "1",
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "HF_HUB_OFFLINE": "1",
    "HF_HUB_DISABLE_TELEMETRY": "1",
    "RAY_USAGE_STATS_ENABLED": "0",
    "OTEL_SDK_DISABLED": "true",
}
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


@dataclass(frozen=True)
class Row:
    """One line of the table in docs/reference/performance.md. Each field is text, with its unit."""

    work: str
    ours: str
    peer: str
    ratio: str
    agreement: str
    method: str


@dataclass(frozen=True)
class Cost:
    wall: float
    cpu: float
    megabytes: float
    """The peak resident memory of the largest process."""


def times(ratio: float) -> str:
    return f"{ratio:,.{0 if ratio >= 10 else 1}f} times"


def speed(ours: float, peers: float) -> str:
    """Compare two times in words."""
    ratio = max(ours, peers) / min(ours, peers)
    if round(ratio, 1) == 1:
        return "As fast"
    return f"{times(ratio)} as {'fast' if ours < peers else 'slow'}"


def cpu_seconds(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The median processor time of `work` on one thread, and its last result."""
    seconds = []
    with threadpool_limits(1):
        for _ in range(repeats):
            start = time.process_time()
            result = work()
            seconds.append(time.process_time() - start)
    return float(np.median(seconds)), result


def peak_megabytes() -> float:
    """Read this process's peak from /proc, since `getrusage` would count its parent's."""
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def command(folder: Path, *arguments: object, **variables: object) -> Cost:
    """Run a command of windcli in a folder, from start-up to exit."""
    # A process starts with its parent's memory peak, so a small one stands between.
    meter = (
        "import os, subprocess, sys; "
        "_, status, used = os.wait4(subprocess.Popen(sys.argv[1:], stdout=2).pid, 0); "
        "print(used.ru_utime + used.ru_stime, used.ru_maxrss / 1024); sys.exit(bool(status))"
    )
    words = [sys.executable, "-c", meter, sys.executable, "-m", "windcli", *map(str, arguments)]
    settings = os.environ | {name: str(value) for name, value in variables.items()}
    start = time.perf_counter()
    done = subprocess.run(words, cwd=folder, env=settings, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"windcli {' '.join(words[6:])} failed:\n{done.stderr}")
    return Cost(time.perf_counter() - start, *map(float, done.stdout.split()))


def call_peer(script: str, request: dict[str, Any], environment: str = "general") -> dict[str, Any]:
    """Run `peers/<script>.py REQUEST REPLY` on one thread, in an environment of the peers.

    Both files hold a pickled dict of plain lists and numbers, since the two NumPys differ.
    """
    plain = {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in request.items()}
    with TemporaryDirectory() as folder:
        request_file, reply_file = Path(folder, "request"), Path(folder, "reply")
        request_file.write_bytes(pickle.dumps(plain))
        python, file = PEERS / environment / "bin/python", ROOT / f"benchmarks/peers/{script}.py"
        settings = os.environ | ONE_THREAD | NO_REPORTING
        subprocess.run(
            [python, file, request_file, reply_file], check=True, env=settings, cwd=folder
        )
        return pickle.loads(reply_file.read_bytes())


def print_rows(rows: Iterable[Row]) -> None:
    for row in rows:
        print(row.work, flush=True)
        for name in ("ours", "peer", "ratio", "agreement"):
            print(f"  {name}: {getattr(row, name)}", flush=True)
