"""Work, packed for a process that shares no memory with this one."""

import pickle
import platform
from collections.abc import Container, Mapping
from dataclasses import dataclass
from typing import Any

from windcli.core.errors import InputError
from windcli.core.plugins import Plugin, is_from_plugin
from windcli.core.registry import ADDED
from windcli.execution.code import code_difference, code_versions
from windcli.execution.work import Work


class UnsendableError(InputError):
    """A user's component holds something, such as an open file, that cannot be pickled."""


@dataclass(frozen=True)
class Parcel:
    """Work for a new interpreter. The tasks stay pickled until the plugins have loaded."""

    tasks: bytes
    added: bytes
    """The components that the tasks may ask a registry for."""

    shared: dict[str, bytes]
    plugins: tuple[Plugin, ...]
    code: Mapping[str, str]

    @classmethod
    def pack(cls, work: Work, held: Container[str] = ()) -> "Parcel":
        """Pickle the work, leaving out the shared objects whose keys the worker has in `held`."""
        # Unlike pickle, this can send a class that a script or a notebook defines.
        import cloudpickle

        shared = {
            key: b"" if key in held else cloudpickle.dumps(value)
            for key, value in work.shared.items()
        }
        try:
            tasks = cloudpickle.dumps(work.tasks)
            named = {
                key: entry
                for key, entry in ADDED.items()
                if key[1].encode() in tasks and not is_from_plugin(entry)
            }
            added = cloudpickle.dumps(named)
        except (pickle.PicklingError, TypeError, RuntimeError) as error:
            raise UnsendableError(
                f"a component cannot be sent to the workers: {error}. "
                "Create that object inside its methods, or move the component to a plugin."
            ) from error
        return cls(tasks, added, shared, work.plugins, code_versions())

    def unpack(self, held: Mapping[str, Any]) -> Work | InputError:
        """Return the work, or the reason why this process cannot run it.

        `held` has the shared objects that `pack` left out.
        """
        subject = f"a worker on {platform.node()}"
        try:
            if difference := code_difference(self.code, code_versions()):
                return InputError(f"{subject} {difference}")
            for plugin in self.plugins:
                plugin.load()
            shared = {
                key: pickle.loads(content) if content else held[key]
                for key, content in self.shared.items()
            }
            tasks = pickle.loads(self.tasks)
            ADDED.update(pickle.loads(self.added))
            return Work(tasks, shared, self.plugins)
        except Exception as error:
            return InputError(
                f"{subject} cannot load its tasks: {error}. Install there what the plugins import."
            )
