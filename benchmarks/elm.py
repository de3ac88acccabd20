"""Tuning an ELM beside IntelELM, on the training week of the ITSA-ELM study's May case."""

import numpy as np

from benchmarks.harness import Row, call_peer, cpu_seconds, speed
from windcli.core.arrays import Floats
from windcli.datasets.loading import load_records
from windcli.datasets.settings import DatasetSettings
from windcli.models.elm import Elm
from windcli.optimizers import minimize

NODES, POPULATION, EVALUATIONS, RUNS = 20, 30, 3000, 5


def measure() -> list[Row]:
    return [_beside_intelelm(*_training_week())]


def _training_week() -> tuple[Floats, Floats, float]:
    """Inputs and power scaled to [-1, 1], and the kW that one unit of the latter stands for."""
    week = {"series": "R80711", "start": "2015-05-01", "end": "2015-05-08"}
    (record,) = load_records(DatasetSettings(name="la_haute_borne", **week)).values()
    angle = np.radians(record.values("wind_direction"))
    columns = [record.values("wind_speed"), np.sin(angle), np.cos(angle), record.values("power")]
    table = np.column_stack(columns)
    table = table[np.isfinite(table).all(axis=1)]
    half_range = np.ptp(table, axis=0) / 2
    table = (table - table.min(axis=0)) / half_range - 1
    return table[:, :-1], table[:, -1], half_range[-1]


def _tune(model: Elm, inputs: Floats, target: Floats, seed: int) -> float:
    """Set up the search, run it and fit the winner, as IntelELM's `fit` does. Returns the RMSE."""
    search = model.search(inputs, target, np.random.default_rng(seed))

    def rmse(candidates: Floats) -> Floats:
        return np.sqrt(search.squared_errors(candidates))

    best = minimize(rmse, search.lower, search.upper, "tsa", POPULATION, EVALUATIONS, seed)
    search.fit(best.x)
    return best.value


def _time(model: Elm, inputs: Floats, target: Floats) -> tuple[float, list[float]]:
    def runs() -> list[float]:
        return [_tune(model, inputs, target, seed) for seed in range(1, RUNS + 1)]

    seconds, errors = cpu_seconds(runs, repeats=5)
    return seconds / (RUNS * EVALUATIONS), errors


def _beside_intelelm(inputs: Floats, target: Floats, unit: float) -> Row:
    model = Elm(hidden=NODES, fitness="train")
    sizes = {"nodes": NODES, "population": POPULATION, "evaluations": EVALUATIONS, "runs": RUNS}
    rows = {"inputs": inputs, "target": target, "limit": model.limit(inputs.shape[1])}
    peer = call_peer("intelelm_tuning", sizes | rows)
    peer_seconds = np.median(np.divide(peer["seconds"], peer["evaluations"]))
    seconds, errors = _time(model, inputs, target)
    # IntelELM has no ridge, so its layers are scored under a very weak one.
    weak = Elm(hidden=NODES, fitness="train", ridge=2e-8)
    search = weak.search(inputs, target, np.random.default_rng(0))
    rescored = np.sqrt(search.squared_errors(np.array(peer["layers"])))
    return Row(
        work="Tuning an ELM with TSA, one evaluation",
        ours=f"{seconds * 1e6:.0f} µs",
        peer=f"IntelELM: {peer_seconds * 1e6:,.0f} µs",
        ratio=speed(seconds, peer_seconds),
        agreement=f"RMSE {np.mean(errors) * unit:.1f} against {np.mean(peer['rmse']) * unit:.1f} "
        f"kW; the same fitness to {np.abs(rescored / peer['rmse'] - 1).max():.0e}",
        method=f"{len(target):,} rows, {NODES} sigmoid nodes, {EVALUATIONS:,} evaluations of the "
        f"training RMSE and the final fit, with {RUNS} seeds. The fitness is compared on the "
        "peer's best layers.",
    )
