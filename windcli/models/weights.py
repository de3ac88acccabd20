"""Pretrained weights, from a folder or from Hugging Face. Only JSON and safetensors are read."""

import hashlib
import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Self

from windcli.core.errors import InputError
from windcli.core.files import file_digest

_LOG = logging.getLogger(__name__)
_HUB_NAME = re.compile(r"\w[\w.-]*/\w[\w.-]*", re.ASCII)
_CONFIG, _WHOLE, _INDEX = "config.json", "model.safetensors", "model.safetensors.index.json"
_FILES = [_CONFIG, "generation_config.json", _INDEX, "model*.safetensors"]
_DIGEST = "sha256:"


def is_hub_name(name: str) -> bool:
    """Tell whether a name has the form `publisher/model`, and is no folder."""
    return bool(_HUB_NAME.fullmatch(name)) and not Path(name).is_dir()


@dataclass(frozen=True)
class Weights:
    """One revision of a model's weights. Finding it downloads no more than its `config.json`."""

    name: str
    folder: Path
    revision: str
    """The commit on Hugging Face, or the digest of a folder's files."""

    @classmethod
    def find(cls, name: str, revision: str | None = None) -> Self:
        """Find the weights. Without a `revision`, take the downloaded one, or else the newest."""
        if is_hub_name(name) and not (revision or "").startswith(_DIGEST):
            folder = _config_from_hub(name, revision).parent
            return cls(name, folder, folder.name)
        found = cls(name, Path(name), _digest(Path(name)))
        if revision not in (None, found.revision):
            raise InputError(
                f"the weights in {name} have changed: they are {found.revision}, and not "
                f"{revision}. Put the earlier ones back, or fit again."
            )
        return found

    def config(self) -> dict[str, Any]:
        return _read_json(self.folder / _CONFIG)

    def fetch(self) -> Path:
        """Return the folder, once all its files are there."""
        if not _is_complete(self.folder):
            from filelock import FileLock

            # Several workers may want them at once, and only one should say so and download them.
            with FileLock(self.folder.parents[1] / "windcli.lock"):
                if not _is_complete(self.folder):
                    self._download()
        return self.folder

    def _download(self) -> None:
        from huggingface_hub import snapshot_download

        wanted: dict[str, Any] = {"revision": self.revision, "allow_patterns": _FILES}
        with _asking_hub(self.name):
            files = snapshot_download(self.name, dry_run=True, **wanted)
            if not any(file.filename.endswith(".safetensors") for file in files):
                raise _no_safetensors(self.name)
            size = sum(file.file_size or 0 for file in files if file.will_download)
            _LOG.warning(
                "Downloading %s (%s MB) from Hugging Face to %s. Later runs work offline.",
                *(self.name, f"{max(size / 1e6, 1):,.0f}", self.folder.parents[1]),
            )
            snapshot_download(self.name, **wanted)


def _config_from_hub(name: str, revision: str | None) -> Path:
    from huggingface_hub import hf_hub_download

    with suppress(OSError, ValueError):
        return Path(hf_hub_download(name, _CONFIG, revision=revision, local_files_only=True))
    with _asking_hub(name):
        return Path(hf_hub_download(name, _CONFIG, revision=revision))


@contextmanager
def _asking_hub(name: str) -> Iterator[None]:
    from huggingface_hub.utils import disable_progress_bars

    try:
        with disable_progress_bars():
            yield
    except InputError:
        raise
    except Exception as error:
        # The client, its HTTP library and the disk all raise their own kinds.
        cause = str(error).strip().partition("\n")[0]
        raise InputError(
            f"there is no folder {name}, and Hugging Face did not give a model of that name. "
            f"Check the name, the revision and the connection, or name a folder that holds "
            f"{_CONFIG} and {_WHOLE}.\nThe cause: {cause}",
            ("model", "weights"),
        ) from error


def _read_json(path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        if isinstance(content := json.loads(path.read_bytes()), dict):
            return content
    raise InputError(f"{path} is missing or damaged. Get the weights again.", ("model", "weights"))


def _tensor_files(folder: Path) -> list[Path]:
    if (folder / _WHOLE).is_file() or not (folder / _INDEX).is_file():
        return [folder / _WHOLE]
    shards = set(_read_json(folder / _INDEX).get("weight_map", {}).values())
    return [folder / str(name) for name in sorted(shards)] or [folder / _WHOLE]


def _is_complete(folder: Path) -> bool:
    return all(path.suffix == ".safetensors" and path.is_file() for path in _tensor_files(folder))


def _no_safetensors(name: object) -> InputError:
    return InputError(
        f"{name} has no {_WHOLE}. Other formats can run code, and so are not loaded. "
        "Save the weights as safetensors.",
        ("model", "weights"),
    )


def _digest(folder: Path) -> str:
    if not (folder / _CONFIG).is_file():
        raise InputError(
            f"{folder} is no folder with a {_CONFIG}. Name such a folder, or a model on Hugging "
            "Face, as in amazon/chronos-2.",
            ("model", "weights"),
        )
    if not _is_complete(folder):
        raise _no_safetensors(folder)
    files = [folder / _CONFIG, *_tensor_files(folder)]
    parts = [_cached_digest(own.resolve(), own.stat().st_mtime_ns) for own in files]
    return _DIGEST + hashlib.sha256(b"".join(parts)).hexdigest()[:32]


@cache
def _cached_digest(path: Path, changed: int) -> bytes:
    """Return a file's digest. `changed` is its modification time, and only keys the cache."""
    return bytes.fromhex(file_digest(path))
