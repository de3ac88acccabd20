import numpy as np
import pytest

from windcli import InputError
from windcli.decompositions import (
    DECOMPOSITIONS,
    ceemdan,
    eemd,
    emd,
    ewt,
    iceemdan,
    ssa,
    vmd,
    wavelet,
)

FUNCTIONS = {vmd: 5, ssa: 2, emd: 6, eemd: 6, ceemdan: 6, iceemdan: 6, wavelet: 4, ewt: 3}
OTHER_PATHS = [{"name": "vmd", "tol": 1e-15}, {"name": "ssa", "rank": 0.99}]


@pytest.fixture(params=[*DECOMPOSITIONS, *OTHER_PATHS], ids=str)
def decomposition(request):
    created = DECOMPOSITIONS.create(request.param)
    return created.model_copy(update={"trials": 3}) if hasattr(created, "trials") else created


def test_components_add_up_to_an_input_that_stays_as_it_was(decomposition, windows):
    writable = windows.copy()
    components = decomposition.decompose(writable)
    np.testing.assert_array_equal(writable, windows)
    np.testing.assert_allclose(components.sum(axis=1), windows, atol=1e-9)
    assert not windows.flags.writeable
    np.testing.assert_array_equal(decomposition.decompose(windows), components)


@pytest.mark.parametrize("level", [0, -3.7, 2050])
@pytest.mark.parametrize("length", [256, 101, 1200])
def test_a_calm_spell_lies_in_the_slowest_component(decomposition, level, length):
    components = decomposition.decompose(np.full((1, length), float(level)))[0]
    if decomposition.name not in ("vmd", "ssa", "ewt"):
        components = components[::-1]
    np.testing.assert_allclose(components[0], level, rtol=1e-5)
    np.testing.assert_allclose(components[1:], 0, atol=1e-5 * abs(level))


@pytest.mark.parametrize("factor", [1e-3, 1e200, 1e-200])
def test_the_unit_does_not_matter(decomposition, windows, factor):
    scaled = decomposition.decompose(windows * factor) / factor
    np.testing.assert_allclose(scaled, decomposition.decompose(windows), atol=1e-6)


def test_a_window_does_not_depend_on_its_batch(decomposition, windows):
    together = decomposition.decompose(windows)
    for index, window in enumerate(windows):
        np.testing.assert_array_equal(decomposition.decompose(window[None])[0], together[index])
    reordered = np.asfortranarray(np.vstack([np.zeros(256), windows[::-1]]))
    np.testing.assert_array_equal(decomposition.decompose(reordered)[:0:-1], together)


@pytest.mark.parametrize("count", [1, 2, 6, 37, 222, 256])
@pytest.mark.parametrize("batch", [1, 5])
def test_a_value_does_not_depend_on_how_many_are_asked_for(decomposition, windows, count, batch):
    whole = decomposition.decompose(windows[:5])[:batch, :, -count:]
    np.testing.assert_array_equal(decomposition.tails(windows[:batch], count), whole)


def test_trailing_windows_end_at_their_rows(decomposition, power):
    ends = np.arange(255, 800)
    tails = decomposition.trailing(power, ends, 3)
    np.testing.assert_allclose(tails[:, :, -1].sum(axis=1), power[ends], atol=1e-9)
    np.testing.assert_array_equal(tails[-1], decomposition.tails(power[None, 544:800], 3)[0])


@pytest.mark.parametrize(("function", "components"), FUNCTIONS.items())
def test_the_functions_keep_leading_axes_and_take_lists(function, components):
    signals = np.random.default_rng(0).integers(0, 100, (2, 3, 80))
    result = function(signals)
    assert result.shape == (2, 3, components, 80)
    np.testing.assert_array_equal(function(signals[1, 2].tolist()), result[1, 2])


@pytest.mark.parametrize("function", FUNCTIONS)
@pytest.mark.parametrize(
    ("signal", "message"),
    [
        ([], "shape"),
        (3.0, "shape"),
        ([1, 2, np.nan], r"at \[2\]"),
        ([1j, 2], "complex"),
        (["calm"], "real numbers"),
        (np.ma.masked_equal([1, -999], -999), r"at \[1\]"),
    ],
)
def test_the_functions_refuse_what_is_no_signal(function, signal, message):
    with pytest.raises(InputError, match=message):
        function(signal)
