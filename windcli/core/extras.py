"""One message for a library that an extra brings, where it is missing or broken."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import find_spec

from windcli.core.errors import InputError
from windcli.core.shell import install_hint


@dataclass(frozen=True)
class OptionalLibrary:
    """A library that an extra installs: its name for people, its module, and that extra."""

    title: str
    module: str
    extra: str

    def require(self, model: str) -> None:
        """Refuse the model if the library is not installed. This does not import it."""
        if find_spec(self.module) is None:
            raise InputError(f"the model '{model}' needs {self.title}. {install_hint(self.extra)}")

    @contextmanager
    def loading(self) -> Iterator[None]:
        try:
            yield
        except (ImportError, OSError) as error:
            raise InputError(
                f"{self.title} does not load ({error}). {install_hint(self.extra)}"
            ) from error
