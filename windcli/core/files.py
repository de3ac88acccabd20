"""Writing a file whole or not at all."""

import hashlib
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from windcli.core.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to. Readers of `path` see the old file or the new one, whenever we die."""
    temporary = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        raise write_error(path, error) from error
    finally:
        if temporary.exists():
            temporary.unlink()


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def write_error(path: Path, error: OSError) -> InputError:
    return InputError(
        f"cannot write {path}: {error.strerror or error}. "
        "Check the folder and its free space, or choose another place."
    )


def safe_name(text: str) -> str:
    """A user's text as one path component. Different texts give different names."""
    name = re.sub(r"[^\w.-]+", "_", text)[:60].strip("._-")
    if name == text:
        return name
    return f"{name or 'x'}-{hashlib.sha256(text.encode()).hexdigest()[:6]}"
