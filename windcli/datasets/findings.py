"""What reading a file decided, and what it did to the rows."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from windcli.core.errors import InputError

Choice = str | dict[str, Any]
"""A value for one setting, or several settings with theirs."""

POWER_FILE_KEY = "dataset"
"""In a weather file's choice, the settings under this key are the power file's."""


class AmbiguousFileError(InputError):
    """The file can be read in several ways. Each of `choices` is a setting that would decide it."""

    def __init__(self, message: str, setting: str = "", choices: Sequence[Choice] = ()) -> None:
        super().__init__(message, (setting,))
        self.choices = list(choices)


@dataclass
class Findings:
    """What reading a file detected, what it did to the rows, and what the user should know."""

    settings: dict[str, Any] = field(default_factory=dict)
    """The settings that read another file of this kind in the same way."""

    reasons: dict[str, str] = field(default_factory=dict)
    counts: dict[str, int] = field(default_factory=dict)
    treatments: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    """Signs that the values are not what the user means."""

    def decide(self, setting: str, value: Any, reason: str) -> None:
        """Record a setting with its reason.

        If the files of a dataset disagree on it, it becomes None.
        """
        agreed = self.settings.get(setting, value) == value
        self.settings[setting] = value if agreed else None
        self.reasons[setting] = reason if agreed else "it varies"

    def revise(self, setting: str, value: Any, reason: str) -> None:
        self.settings[setting], self.reasons[setting] = value, reason

    def count(self, what: str, number: Any, treatment: str) -> None:
        if number:
            self.counts[what] = self.counts.get(what, 0) + int(number)
            self.treatments.setdefault(what, treatment)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def sentences(self, name: str) -> list[str]:
        counted = [
            f"{name}: {what}: {number:,} ({self.treatments[what]})."
            for what, number in self.counts.items()
        ]
        return counted + [f"{name}: {note}" for note in self.notes]


def quoted_list(names: Sequence[str], most: int = 8) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(repr(name[:80]) for name in names[:most]) + more
