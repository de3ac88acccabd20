import importlib.util
import sys

import numba
import numpy as np
import pytest

from windcli.core.compiling import aligned_zeros

SOURCE = """
from windcli.core.compiling import kernel

@kernel
def double(value):
    return 2 * value
"""


@pytest.fixture
def fresh_kernel(tmp_path, monkeypatch):
    """Import a kernel as a new process would."""
    (tmp_path / "doubling.py").write_text(SOURCE)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)

    def load():
        spec = importlib.util.spec_from_file_location("doubling", tmp_path / "doubling.py")
        module = importlib.util.module_from_spec(spec)
        monkeypatch.setitem(sys.modules, "doubling", module)
        spec.loader.exec_module(module)
        return module.double

    return load


def compiles(kernel):
    with numba.core.event.install_recorder("numba:compile") as recorder:
        assert kernel(21) == 42
    return bool(recorder.buffer)


def test_only_the_first_run_compiles(fresh_kernel):
    assert [compiles(fresh_kernel()), compiles(fresh_kernel())] == [True, False]


# A file in a folder's place blocks writing even for root, whom permissions do not stop.
def test_a_read_only_install_caches_in_the_home_folder(fresh_kernel, tmp_path):
    (tmp_path / "__pycache__").touch()
    assert [compiles(fresh_kernel()), compiles(fresh_kernel())] == [True, False]
    assert list((tmp_path / "home").rglob("*.nbi"))


def test_it_runs_with_nowhere_to_write(fresh_kernel, tmp_path):
    (tmp_path / "__pycache__").touch()
    (tmp_path / "home").touch()
    assert [compiles(fresh_kernel()), compiles(fresh_kernel())] == [True, True]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 40])
def test_it_runs_with_a_truncated_cache(fresh_kernel, tmp_path, suffix, kept):
    compiles(fresh_kernel())
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:kept])
    assert compiles(fresh_kernel())


def test_it_runs_after_an_upgrade_that_renames_an_arguments_class(fresh_kernel, tmp_path):
    for name in ("Work", "Workspace"):
        source = f"{SOURCE.replace('2 * value', '2 * value[0]')}\nimport collections\n"
        source += f"{name} = collections.namedtuple('{name}', 'value')\n"
        (tmp_path / "doubling.py").write_text(source)
        double = fresh_kernel()
        assert double(getattr(sys.modules["doubling"], name)(21)) == 42


def test_aligned_zeros_start_on_a_cache_line():
    for size in range(1, 20):
        array = aligned_zeros((size, 3), np.float32)
        assert array.ctypes.data % 64 == 0
        np.testing.assert_array_equal(array, np.zeros((size, 3), np.float32), strict=True)
