"""VMD beside vmdrs-py, SSA beside pyts and CEEMDAN beside PyEMD, on windows of the farm's power."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from benchmarks.harness import Row, call_peer, cpu_seconds, speed
from windcli.core.arrays import Floats
from windcli.datasets.loading import load_records
from windcli.datasets.settings import DatasetSettings
from windcli.decompositions import Decomposition, sifting
from windcli.decompositions.empirical import Ceemdan
from windcli.decompositions.singular import Ssa
from windcli.decompositions.variational import Vmd

WINDOW, SAMPLE, CEEMDAN_SAMPLE = 256, 500, 2
METHOD = (
    f"{SAMPLE} evenly spaced windows of {WINDOW} values of the bundled farm, or {CEEMDAN_SAMPLE} "
    "for CEEMDAN, each from a cold start. The difference is the largest in any component, as a "
    "share of the window's range. pyts gets the best of three batch sizes. CEEMDAN's peer is the "
    "equations of Torres et al. 2011 on PyEMD's sifting, with our noise; PyEMD's own class adds "
    "the noise otherwise."
)


def measure() -> list[Row]:
    (record,) = load_records(DatasetSettings(name="la_haute_borne")).values()
    windows = sliding_window_view(record.values("power"), WINDOW)
    windows = windows[np.isfinite(windows).all(axis=1)]
    many, few = (
        windows[np.linspace(0, len(windows) - 1, count).astype(int)]
        for count in (SAMPLE, CEEMDAN_SAMPLE + 2)
    )
    return [_vmd(many), _ssa(many), _ceemdan(few[1:-1])]


def _vmd(windows: Floats) -> Row:
    vmd = Vmd(modes=5, window=WINDOW)
    settings = {"alpha": vmd.alpha, "tau": vmd.tau, "K": vmd.modes, "tol": 1e-7}
    peer = call_peer("vmd_windows", {"windows": windows, **settings})
    return _row(f"VMD into {vmd.modes} modes", vmd, windows, "vmdrs-py", peer)


def _ssa(windows: Floats) -> Row:
    ssa = Ssa(window=WINDOW)
    settings = {"embedding": ssa.embedding, "rank": ssa.rank}
    peer = call_peer("pyts_windows", {"windows": windows, **settings})
    return _row(f"SSA of rank {ssa.rank}", ssa, windows, "pyts", peer)


def _ceemdan(windows: Floats) -> Row:
    ours = Ceemdan()
    noise = sifting.white_noise(ours.seed, ours.trials, WINDOW)
    settings = {"modes": ours.modes, "sifts": ours.sifts, "noise": noise, "amplitude": ours.noise}
    peer = call_peer("pyemd_windows", {"windows": windows, **settings})
    return _row(f"CEEMDAN with {ours.trials} trials", ours, windows, "PyEMD", peer)


def _row(work: str, ours: Decomposition, windows: Floats, name: str, peer: dict) -> Row:
    ours.decompose(windows)
    seconds, components = cpu_seconds(lambda: ours.decompose(windows), repeats=15)
    theirs = np.array(peer["components"])
    # Where a peer gives no residual, ours is left out.
    apart = np.abs(components[:, : theirs.shape[1]] - theirs).max(axis=(1, 2))
    return Row(
        work=f"{work}, one window",
        ours=_milliseconds(seconds / len(windows)),
        peer=f"{name}: {_milliseconds(peer['seconds'] / len(windows))}",
        ratio=speed(seconds, peer["seconds"]),
        agreement=f"They differ by {(apart / np.ptp(windows, axis=1)).max():.0e} at most",
        method=METHOD,
    )


def _milliseconds(seconds: float) -> str:
    return f"{seconds * 1e3:,.0f} ms" if seconds >= 0.01 else f"{seconds * 1e3:.2g} ms"
