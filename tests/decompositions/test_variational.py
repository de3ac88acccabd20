import tracemalloc

import numpy as np
import pytest

from windcli import InputError
from windcli.decompositions import vmd


def plain_vmd(signal, modes, alpha=2000, tau=0, sweeps=500):
    """Algorithm 2 of the paper, on the complex spectrum of the mirrored signal."""
    n, half = len(signal), len(signal) // 2
    spectrum = np.fft.rfft(np.pad(signal, (half, n - half), mode="symmetric"))[:n]
    frequency = np.arange(n) / (2 * n)
    centres = 0.5 * np.arange(modes) / modes
    u, dual = np.zeros((modes, n), complex), np.zeros(n, complex)
    for _ in range(sweeps):
        for k in range(modes):
            others = u.sum(axis=0) - u[k]
            u[k] = (spectrum - others - dual / 2) / (1 + alpha * (frequency - centres[k]) ** 2)
            weight = np.abs(u[k]) ** 2
            centres[k] = frequency @ weight / weight.sum()
        dual += tau * (u.sum(axis=0) - spectrum)
    return np.fft.irfft(u, 2 * n)[:, half : half + n]


@pytest.mark.parametrize("near_rated_power", [False, True])
def test_the_default_tolerance_agrees_with_500_plain_sweeps(windows, near_rated_power):
    windows = 2030 + windows[::2] / 100 if near_rated_power else windows[1::2]
    for window, components in zip(windows, vmd(windows, modes=5), strict=True):
        assert np.abs(components[:-1] - plain_vmd(window, 5)).max() < 1e-3 * np.ptp(window)


@pytest.mark.parametrize("length", [2, 17, 101, 256, 1500])
@pytest.mark.parametrize("tau", [0, 0.5])
@pytest.mark.parametrize(("tol", "accuracy"), [(0, 1e-10), (1e-12, 1e-4)])
def test_sweep_for_sweep_in_both_precisions(power, length, tau, tol, accuracy):
    signal = power[:length]
    components = vmd(signal, modes=3, alpha=500, tau=tau, tol=tol, sweeps=12)
    expected = plain_vmd(signal, 3, alpha=500, tau=tau, sweeps=12)
    np.testing.assert_allclose(components[:-1], expected, atol=accuracy * signal.max())


def three_tones(length):
    """The first example of the paper."""
    phases = 2 * np.pi * np.outer([0.002, 0.024, 0.288], np.arange(length))
    return np.array([[1], [1 / 4], [1 / 16]]) * np.cos(phases)


@pytest.mark.parametrize("length", [1000, 3000])
def test_three_known_tones_come_back(length):
    tones = three_tones(length)
    components = vmd(tones.sum(axis=0), modes=3)
    assert np.abs(components[:3] - tones)[:, 100:-100].max() < 2e-3


def test_a_final_spike_on_an_odd_length_is_kept():
    signal = np.sin(np.arange(1001) / 20)
    signal[-1] = 50
    components = vmd(signal)
    assert components.shape == (5, 1001)
    assert components[:, -1].sum() == pytest.approx(50)
    assert components[:-1, -1].sum() > 5


def test_dual_ascent_empties_the_residual_of_tones():
    signal = three_tones(1000).sum(axis=0)
    left = [np.abs(vmd(signal, modes=3, tau=tau)[-1]).max() for tau in (0, 2)]
    assert left[1] < 0.1 * left[0]


def test_memory_does_not_grow_with_the_sweeps_on_a_year(power):
    def peak(sweeps):
        tracemalloc.start()
        vmd(power, modes=8, tol=0, sweeps=sweeps)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        return most

    vmd(power[:2000], sweeps=1)
    assert peak(200) < 1.05 * peak(2) < 6 * 9 * power.nbytes


@pytest.mark.parametrize("settings", [{"modes": 0}, {"alpha": -1}, {"tau": 9}, {"tol": np.nan}])
def test_a_bad_setting_is_named(settings):
    with pytest.raises(InputError, match=f"^{next(iter(settings))}: "):
        vmd(np.ones(10), **settings)
