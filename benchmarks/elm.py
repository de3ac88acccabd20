"""Tuning an ELM beside IntelELM, on the training week of the ITSA-ELM study's May case."""

import numpy as np

from benchmarks import peak
from benchmarks.harness import Row, call_peer, cpu_seconds, print_rows
from windcli.core.arrays import Floats
from windcli.datasets.loading import load_records
from windcli.datasets.settings import DatasetSettings
from windcli.models.elm import Elm
from windcli.optimizers import minimize

NODES, POPULATION, EVALUATIONS, RUNS = 20, 30, 3000, 5
# For each node and row, beside two for each input: the bias, 8 multiply-adds of the rational
# tanh, its square and division, and a last multiply-add.
SIGMOID_FLOPS = 21


def measure() -> list[Row]:
    inputs, target, unit = _training_week()
    return [_beside_intelelm(inputs, target, unit), _share_of_peak(inputs, target)]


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
    validated, _ = _time(Elm(hidden=NODES), inputs, target)
    # IntelELM has no ridge, so its layers are scored under a very weak one.
    weak = Elm(hidden=NODES, fitness="train", ridge=2e-8)
    search = weak.search(inputs, target, np.random.default_rng(0))
    rescored = np.sqrt(search.squared_errors(np.array(peer["layers"])))
    return Row(
        work=f"Tuning an ELM with TSA: {len(target):,} rows, {NODES} nodes, {EVALUATIONS:,} "
        "evaluations of the training RMSE",
        ours=f"{seconds * 1e6:.1f} µs an evaluation ({validated * 1e6:.1f} µs with 5 folds)",
        peer=f"IntelELM: {peer_seconds * 1e6:.0f} µs an evaluation",
        ratio=f"{peer_seconds / seconds:.0f}x",
        agreement=f"our fitness of its best layers is within "
        f"{np.abs(rescored / peer['rmse'] - 1).max():.0e} of its own; best RMSE "
        f"{np.mean(errors) * unit:.1f} kW with our ridge, {np.mean(peer['rmse']) * unit:.1f} kW "
        "in IntelELM, which has none",
        method=f"MhaElmRegressor with OriginalTSA; sigmoid nodes, the same bounds, population "
        f"{POPULATION}, {RUNS} seeds. CPU time of search and final fit, one thread",
    )


def _share_of_peak(inputs: Floats, target: Floats) -> Row:
    rng = np.random.default_rng(0)
    search = Elm(hidden=NODES, fitness="train").search(inputs, target, rng)
    candidates = rng.uniform(search.lower, search.upper, (EVALUATIONS, len(search.lower)))
    seconds = cpu_seconds(lambda: search.squared_errors(candidates), 9)[0] / EVALUATIONS
    single = len(target) * NODES * (2 * inputs.shape[1] + SIGMOID_FLOPS)
    double = len(target) * (NODES + 1) * (NODES + 2) + NODES**3 / 3
    single_peak, double_peak = peak.flops(np.float32), peak.flops(np.float64)
    return Row(
        work="ELM kernel against the arithmetic peak",
        ours=f"{seconds * 1e6:.1f} µs a candidate, {(single + double) / seconds / 1e9:.0f} GFLOP/s",
        peer=f"peak: {single_peak / 1e9:.0f} GFLOP/s in single precision, "
        f"{double_peak / 1e9:.0f} in double",
        ratio=f"{(single / single_peak + double / double_peak) / seconds:.0%} of the peak",
        agreement="",
        method=f"{single / 1e3:.0f} thousand operations in single precision for the nodes, "
        f"{double / 1e3:.0f} thousand in double for half the Gram matrix and the solve. "
        "Peaks from multiply-add loops in registers",
    )


if __name__ == "__main__":
    print_rows(measure())
