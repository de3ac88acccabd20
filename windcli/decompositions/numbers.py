"""The numbers by which a config names components. They count from 1, and `last` is one too."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from windcli.core.errors import InputError


def read_number(value: Any) -> int | Literal["last"]:
    if value == "last":
        return "last"
    if not str(value).isdecimal() or not int(str(value)):
        raise InputError(f"{value!r} names no component. Give a number from 1, or 'last'.")
    return int(str(value))


Number = Annotated[int | Literal["last"], BeforeValidator(read_number)]


def places_of(numbers: Iterable[int | str], count: int) -> list[int]:
    """Return the place of each number among `count` components."""
    places = [count - 1 if number == "last" else int(number) - 1 for number in numbers]
    for place in places:
        if place >= count:
            raise InputError(
                f"there is no component {place + 1}. Give a number from 1 to {count}, or 'last'."
            )
        if places.count(place) > 1:
            raise InputError(f"component {place + 1} of {count} is named twice. Name it once.")
    return places
