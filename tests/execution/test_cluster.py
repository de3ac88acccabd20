"""A real scheduler and real workers, all bound to loopback."""

import json
import re
import shutil
import socket
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

import windcli
from windcli.models import MODELS

pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
IMPATIENT = """
from windcli.cli.app import main
from windcli.execution import cluster
cluster.CONNECT_SECONDS = 0.3
main()
"""
WATCHED_LSTM = """
from windcli.forecasting.deep.leaf import DeepLeaf
from windcli.forecasting.leaves.base import LeafModel
from windcli.models.deep.built_in import Lstm


class WatchedLeaf(DeepLeaf):
    def learn(self, training, rng):
        Probe(folder=self.model.folder).fit(training.design.values, training.target, rng)
        return super().learn(training, rng)


@MODELS.register("watched")
class Watched(Lstm, LeafModel):
    folder: str = Field(description="Where the marks go.")

    leaf = WatchedLeaf
"""


class Dask:
    def __init__(self, processes, folder):
        self._processes, self._folder, self.workers = processes, folder, []
        file = folder / "scheduler.json"
        self.scheduler = processes.python(
            "-m", "dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", file, **QUIET
        )
        processes.until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def add_workers(self, count, *flags, **options):
        """Each worker's log shows when it has joined."""
        logs = [self._folder / f"{len(self.workers) + n}.log" for n in range(count)]
        for log in logs:
            with log.open("w") as file:
                arguments = ("worker", self.address, *LOOPBACK, "--nthreads", 1, *flags)
                self.workers.append(
                    self._processes.python(
                        "-m", "dask", *arguments, **options, stdout=file, stderr=file
                    )
                )
        self._processes.until(lambda: all("Registered to" in log.read_text() for log in logs))

    def log(self, worker):
        return (self._folder / f"{worker}.log").read_text()


@pytest.fixture(scope="module")
def dask(lasting_processes, tmp_path_factory):
    cluster = Dask(lasting_processes, tmp_path_factory.mktemp("dask"))
    cluster.add_workers(1)
    return cluster


def test_two_workers_give_the_local_bytes_although_one_is_killed(
    dask, processes, probe, write_config, tmp_path
):
    config = write_config(model=probe.model(), repeats=12)
    windcli.run(config, out=tmp_path / "local", jobs=1, plugins=[probe.plugin], plots=False)
    dask.add_workers(1, "--no-nanny")
    victim, earlier = dask.workers[-1], len(dask.log(0))
    probe.hold_from(12 + 5)
    run = processes.run(config, "--plugin", probe.plugin, "--scheduler", dask.address, "--out", "c")
    processes.until(lambda: probe.fits() >= 12 + 5 and len(probe.processes()) == 3)
    children = {child.pid for child in psutil.Process(victim.pid).children()}
    assert children & probe.processes()
    victim.kill()
    processes.until(lambda: processes.gone(children))
    probe.release()
    errors = run.communicate()[1]
    assert run.returncode == 0, errors
    for name in ("metrics.csv", "forecasts.csv"):
        assert (tmp_path / "c" / name).read_bytes() == (tmp_path / "local" / name).read_bytes()
    assert dask.log(0)[earlier:].count("Starting Worker plugin windcli-") == 2, "a crew and a stage"
    processes.until(lambda: "Removing Worker plugin windcli-" in dask.log(0)[earlier:])


def test_a_search_of_a_deep_model_gives_the_local_bytes_although_a_worker_is_lost(
    dask, processes, probe, write_config, tmp_path
):
    pytest.importorskip("torch")
    probe.plugin.write_text(probe.plugin.read_text() + WATCHED_LSTM)
    search = {
        "optimizer": {"name": "pso", "population": 4, "evaluations": 12},
        "space": {
            "model.learning_rate": {"from": 0.001, "to": 0.03, "log": True},
            "decomposition.levels": [1, 2],
        },
    }
    model = {"name": "watched", "folder": str(probe.folder), "hidden": 8, "epochs": 1}
    config = write_config(
        model=model, decomposition={"name": "wavelet", "window": 64}, search=search
    )
    windcli.run(config, out=tmp_path / "local", jobs=1, plugins=[probe.plugin], plots=False)
    MODELS.remove("watched")
    dask.add_workers(1, "--no-nanny")
    victim, local = dask.workers[-1], probe.fits()
    # Both workers stop in the middle of a fit of the second round.
    probe.hold_from(local + 5)
    run = processes.run(config, "--plugin", probe.plugin, "--scheduler", dask.address, "--out", "c")
    processes.until(lambda: probe.fits() >= local + 6 or run.poll() is not None)
    children = {child.pid for child in psutil.Process(victim.pid).children()}
    assert children & probe.processes()
    victim.kill()
    processes.until(lambda: processes.gone(children))
    probe.release()
    errors = run.communicate()[1]
    assert run.returncode == 0, errors
    assert probe.fits() == 2 * local + 1, "only the lost fit is made again"
    for name in ("search.csv", "metrics.csv", "forecasts.csv"):
        assert (tmp_path / "c" / name).read_bytes() == (tmp_path / "local" / name).read_bytes()


@pytest.mark.parametrize("kind", ["global", "blend"])
def test_a_global_model_or_a_blend_gives_the_local_bytes_although_a_worker_is_lost(
    dask, processes, probe, farm, write_config, tmp_path, kind
):
    farms = pd.concat([farm.assign(site="a"), farm.assign(site="b", power=farm["power"] ** 0.9)])
    members = {"first": {"model": probe.model()}, "second": {"model": "elm"}}
    keys = {
        "global": {"model": probe.model(), "global": True},
        "blend": {"model": {"name": "blend", "members": members}},
    }
    config = write_config(farms, {"id": "site", "series": "each"}, repeats=3, **keys[kind])
    windcli.run(config, out=tmp_path / "local", jobs=1, plugins=[probe.plugin], plots=False)
    dask.add_workers(1, "--no-nanny")
    victim, local = dask.workers[-1], probe.fits()
    # Both workers stop in the middle of their first fit.
    probe.hold_from(local + 1)
    run = processes.run(config, "--plugin", probe.plugin, "--scheduler", dask.address, "--out", "c")
    processes.until(lambda: probe.fits() >= local + 2 or run.poll() is not None)
    children = {child.pid for child in psutil.Process(victim.pid).children()}
    assert children & probe.processes()
    victim.kill()
    processes.until(lambda: processes.gone(children))
    probe.release()
    errors = run.communicate()[1]
    assert run.returncode == 0, errors
    assert probe.fits() == 2 * local + 1, "only the lost fit is made again"
    for name in ("metrics.csv", "forecasts.csv"):
        assert (tmp_path / "c" / name).read_bytes() == (tmp_path / "local" / name).read_bytes()


def test_an_edited_plugin_runs_on_the_same_workers_and_its_errors_are_named(
    dask, processes, probe, write_config
):
    probe.plugin.write_text(probe.plugin.read_text().replace("no wind", "becalmed"))
    config = write_config(compare={"Broken": {"model": probe.model(trouble="raise")}})
    run = processes.run(config, "--plugin", probe.plugin, "--scheduler", dask.address, "--json")
    output, errors = run.communicate()
    assert run.returncode == 3, errors
    document = json.loads(output)
    assert [item["error"] for item in document["failures"]] == ["ZeroDivisionError: becalmed"]
    assert "Linear" in {row["method"] for row in document["summary"]}


def test_a_worker_with_other_code_is_refused(dask, processes, write_config, tmp_path):
    other = tmp_path / "other"
    shutil.copytree(Path(windcli.__file__).parent, other / "windcli")
    with (other / "windcli/models/linear.py").open("a") as file:
        file.write("CHANGED = True\n")
    dask.add_workers(1, "--no-nanny", path=other)
    run = processes.run(write_config(), "--scheduler", dask.address)
    errors = run.communicate()[1]
    dask.workers[-1].kill()
    assert run.returncode == 2
    assert "runs other code (windcli source" in errors
    assert not (tmp_path / "results").exists()


def test_losing_the_scheduler_is_one_message(processes, probe, write_config, tmp_path):
    dask = Dask(processes, tmp_path)
    dask.add_workers(1, "--no-nanny")
    probe.hold_from(1)
    config = write_config(model=probe.model())
    run = processes.run(config, "--plugin", probe.plugin, "--scheduler", dask.address)
    processes.until(probe.fits)
    dask.scheduler.kill()
    errors = run.communicate()[1]
    assert run.returncode == 2
    assert "lost the connection to the scheduler" in errors
    assert "Traceback" not in errors
    processes.until(lambda: processes.gone(probe.processes()))


@pytest.mark.parametrize("port", ["closed", "silent"])
def test_an_unreachable_scheduler_is_one_message(processes, write_config, port):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        if port == "silent":
            reserved.listen()
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        run = processes.python("-c", IMPATIENT, "run", write_config(), "--scheduler", address)
        errors = run.communicate()[1]
    assert run.returncode == 2
    assert errors.startswith(f"Error: no Dask scheduler answered at {address}")
    assert errors.count("\n") == 1


def test_a_missing_extra_says_what_to_install(cli, write_config, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "windcli.execution.cluster", raising=False)
    result = cli("run", write_config(), "--scheduler", "")
    assert result.exit_code == 2
    assert re.search(r"pip install .windcli\[cluster\]", result.stderr)
