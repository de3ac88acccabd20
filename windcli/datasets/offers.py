"""The settings that answer a file's question. Each is tried before it is offered."""

from collections.abc import Callable, Iterator
from itertools import islice
from time import monotonic
from typing import Any

from pydantic import ValidationError

from windcli.core.errors import InputError
from windcli.datasets.findings import POWER_FILE_KEY, AmbiguousFileError
from windcli.datasets.loading import load_records
from windcli.datasets.settings import DatasetSettings, is_source_list

Section = dict[str, Any]
Attempt = Callable[[Section], object]

_MOST_OFFERS = 8
_MOST_QUESTIONS = 4
_SECONDS = 10
"""After this time, a large file gets the offers that were found so far."""


def read_section(section: Section) -> None:
    load_records(DatasetSettings.model_validate(section))


def working_sections(section: Section, error: InputError, attempt: Attempt | None) -> list[Section]:
    """Return `dataset` sections that answer the error and that `attempt` runs without another."""
    offers: list[Section] = []
    deadline = monotonic() + _SECONDS
    answers = _answers(section, error)
    # A further question gets several answers only if there is room for them.
    each = max(1, _MOST_OFFERS // max(1, len(answers)))
    for answer in answers:
        if len(offers) >= _MOST_OFFERS or monotonic() > deadline + _SECONDS * (not offers):
            break
        found = islice(_settled(answer, attempt, _MOST_QUESTIONS, deadline), each)
        for own in found:
            offers += [own] * (own not in offers)
    return offers[:_MOST_OFFERS]


def _settled(
    section: Section, attempt: Attempt | None, questions: int, deadline: float
) -> Iterator[Section]:
    try:
        if attempt:
            attempt(section)
    except ValidationError:
        return
    except InputError as error:
        for at, answer in enumerate(_answers(section, error) if questions else []):
            if not at or monotonic() < deadline:
                yield from _settled(answer, attempt, questions - 1, deadline)
    else:
        yield section


def _answers(section: Section, error: InputError) -> list[Section]:
    # A flag would change all of several sources.
    of_one_source = error.key[:1] == ("weather",) and is_source_list(section.get("weather"))
    if not isinstance(error, AmbiguousFileError) or of_one_source:
        return []
    changes: list[Any] = [
        own if isinstance(own, dict) else {error.key[-1]: own} for own in error.choices
    ]
    if error.key[0] == "weather" and len(error.key) > 1:
        changes = [own.get(POWER_FILE_KEY) or {"weather": own} for own in changes]
    return [new for own in changes if (new := _changed(section, own)) != section]


def _changed(section: Section, changes: dict[Any, Any]) -> Section:
    return section | {
        key: _changed(section.get(key, {}), value) if isinstance(value, dict) else value
        for key, value in changes.items()
    }
