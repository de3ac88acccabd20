import numpy as np
import pytest

from windcli.decompositions import DECOMPOSITIONS, ewt


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("length", [256, 201])
@pytest.mark.parametrize(("modes", "smoothing"), [(2, 10), (3, 10), (6, 10), (5, 1), (4, 5)])
def test_it_has_the_boundaries_and_the_wavelets_of_ewtpy(windows, length, modes, smoothing):
    ewtpy = pytest.importorskip("ewtpy")
    signals = windows[:, :length]
    ours = DECOMPOSITIONS.create("ewt", modes=modes, smoothing=smoothing)
    found = zip(signals, ours.boundaries(signals), ours.decompose(signals), strict=True)
    for signal, boundaries, components in found:
        expected = ewtpy.EWT1D(signal, modes, lengthFilter=smoothing)[2]
        np.testing.assert_allclose(boundaries, expected)
        # It gives coefficients. Applying each wavelet a second time inverts the transform.
        wavelets = ewtpy.EWT_Meyer_FilterBank(expected, 2 * length).T
        spectrum = np.fft.fft(np.concatenate([signal, signal[::-1]]))
        inverted = np.fft.ifft(wavelets**2 * spectrum).real[:, :length]
        np.testing.assert_allclose(components[:-1], inverted[:-1], atol=1e-8)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_its_bands_are_near_the_coefficients_of_ewtpy(windows):
    ewtpy = pytest.importorskip("ewtpy")
    theirs = np.array([ewtpy.EWT1D(signal, 3)[0].T for signal in windows])
    distance = np.sqrt(np.mean((ewt(windows) - theirs) ** 2, axis=2)) / windows.std(axis=1)[:, None]
    assert (np.median(distance, axis=0) < 0.1).all()


def test_each_tone_gets_a_band_of_its_own():
    time = np.arange(1000) + 0.5
    tones = [np.full(1000, 2.0), np.cos(2 * np.pi * time / 50), np.cos(2 * np.pi * time / 5) / 2]
    np.testing.assert_allclose(ewt(sum(tones), modes=3, smoothing=1), tones, atol=1e-9)


@pytest.mark.parametrize("length", [1, 2, 3, 12])
def test_with_too_few_peaks_the_last_band_is_split_evenly(length):
    signals = np.cos(np.pi / 3 * np.arange(length))[None].round(1)
    boundaries = DECOMPOSITIONS.create("ewt", modes=8, smoothing=1).boundaries(signals)[0]
    widths = np.diff([0, *boundaries, np.pi])
    assert (widths > 0).all()
    np.testing.assert_allclose(widths[2:], widths[-1])
    np.testing.assert_allclose(ewt(signals, 8, 1).sum(axis=1), signals, atol=1e-12)
