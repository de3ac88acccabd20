import numpy as np
import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(autouse=True, scope="module")
def _one_thread():
    """As in a run. On arrays this small, more threads only wait for each other."""
    with threadpool_limits(1):
        yield


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def problem():
    """Scaled inputs and a smooth, bent target with noise of 0.03. Neither can be written to."""
    rng = np.random.default_rng(0)
    inputs = rng.uniform(-1, 1, (240, 3))
    target = 0.7 * inputs[:, 0] + 0.4 * inputs[:, 1] ** 2 + rng.normal(0, 0.03, 240)
    inputs.flags.writeable = target.flags.writeable = False
    return inputs, target
