"""State: what fitting learns, as nested dicts and lists of arrays and JSON values.

It is stored as a zip file of `state.json` and `.npy` arrays, so loading one never runs code.
A `Stored` dataclass becomes a dict with the name of its class under `$type`.
"""

import io
import json
import zipfile
from dataclasses import fields
from typing import Any, ClassVar

import numpy as np

State = dict[str, Any]


class Stored:
    """A dataclass of arrays, JSON values and other such classes. Its tuples come back as lists.

    The names of the class and of its fields are part of the format of saved models.
    """

    classes: ClassVar[dict[str, type]] = {}

    def __init_subclass__(cls) -> None:
        Stored.classes[cls.__name__] = cls


def as_plain(value: Any) -> Any:
    """Return the value with each `Stored` object in it as a dict."""
    if isinstance(value, Stored):
        own = {each.name: getattr(value, each.name) for each in fields(value)}  # type: ignore[arg-type]
        value = {"$type": type(value).__name__, **own}
    if isinstance(value, dict):
        return {key: as_plain(item) for key, item in value.items()}
    return [*map(as_plain, value)] if isinstance(value, list | tuple) else value


def from_plain(value: Any) -> Any:
    """Undo `as_plain`. The modules of the classes must have been imported."""
    if isinstance(value, list):
        return [*map(from_plain, value)]
    if not isinstance(value, dict):
        return value
    own = {key: from_plain(item) for key, item in value.items()}
    return Stored.classes[own.pop("$type")](**own) if "$type" in own else own


class DamagedStateError(Exception):
    """The bytes are not a whole stored state."""


def dump_state(state: State) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:

        def store(value: Any) -> Any:
            if isinstance(value, np.generic):
                return value.item()
            if not isinstance(value, np.ndarray):
                raise TypeError(f"a state holds arrays and JSON values, not {type(value).__name__}")
            name = f"{len(archive.filelist)}.npy"
            with archive.open(zipfile.ZipInfo(name), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, value, allow_pickle=False)
            return {"$array": name}

        text = json.dumps(state, default=store)
        archive.writestr(zipfile.ZipInfo("state.json"), text, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def load_state(content: bytes) -> State:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:

            def restore(mapping: dict[str, Any]) -> Any:
                if mapping.keys() != {"$array"}:
                    return mapping
                member = io.BytesIO(archive.read(mapping["$array"]))
                return np.lib.format.read_array(member, allow_pickle=False)

            state = json.loads(archive.read("state.json"), object_hook=restore)
    except Exception as error:
        # The zip, each compression, JSON and an array's header all raise their own kinds.
        raise DamagedStateError(str(error)) from error
    if not isinstance(state, dict):
        raise DamagedStateError("state.json holds no mapping")
    return state
