"""The list of the files that windcli wrote into a folder, each with a digest of its content."""

import hashlib
import json
from pathlib import Path, PurePath

from windcli.core.files import write_atomically

Manifest = dict[str, str]
PRIVATE = ".windcli"
"""The folder, within the results, for all that is not a result."""

_FORMAT_VERSION = 1


def write_manifest(path: Path, files: Manifest) -> None:
    document = {"format_version": _FORMAT_VERSION, "files": files, "seal": _checksum(files)}
    write_atomically(path, json.dumps(document, indent=1).encode())


def read_manifest(path: Path) -> Manifest:
    """Return the digests by file name, or none if the manifest is missing, damaged or edited."""
    try:
        document = json.loads(path.read_bytes())
        if document["seal"] == _checksum(document["files"]):
            return {name: digest for name, digest in document["files"].items() if _inside(name)}
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
        pass
    return {}


def _checksum(files: Manifest) -> str:
    return hashlib.sha256(json.dumps(files, sort_keys=True).encode()).hexdigest()


def _inside(name: str) -> bool:
    path = PurePath(name)
    return bool(path.parts) and not path.anchor and not {"..", PRIVATE} & set(path.parts)
