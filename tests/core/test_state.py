import io
import pickle
import zipfile

import numpy as np
import pytest

from windcli.core.state import DamagedStateError, dump_state, load_state

STATE = {"weights": [np.arange(6.0).reshape(2, 3)], "facts": {"rows": 3, "name": "风"}}


def test_a_state_comes_back_whole():
    loaded = load_state(dump_state(STATE))
    np.testing.assert_array_equal(loaded["weights"][0], STATE["weights"][0])
    assert loaded["facts"] == STATE["facts"]


def test_no_flipped_byte_gives_other_numbers():
    content = dump_state(STATE)
    refused = 0
    for at in range(len(content)):
        damaged = content[:at] + bytes([content[at] ^ 0xFF]) + content[at + 1 :]
        try:
            assert dump_state(load_state(damaged)) == content
        except DamagedStateError:
            refused += 1
    assert refused > len(content) / 2


def test_a_pickled_array_is_refused():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("state.json", '{"weights": {"$array": "0.npy"}}')
        archive.writestr("0.npy", pickle.dumps([1]))
    with pytest.raises(DamagedStateError):
        load_state(buffer.getvalue())
