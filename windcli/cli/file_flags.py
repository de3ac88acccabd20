"""The flags that say how to read a file, which `inspect` and `init` share."""

import functools
import inspect
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from windcli.core.errors import InputError, Key
from windcli.core.shell import command_line

_WEATHER = "weather_"
_FILE_FLAGS = {
    "time": (
        "COLUMN",
        "The time column. Repeat it if the date and the time have a column each. "
        "'none' goes by row number.",
    ),
    "stamps": ("start|end", "Whether a row's time is the start or the end of its period."),
    "id": ("COLUMN", "The column that names each row's turbine or farm. Repeatable."),
    "where": ("COLUMN=VALUE", "Keep only the rows that have this value. Repeatable."),
    "sheet": ("SHEET", "A workbook's sheet. Repeat it, or give 'all', to join sheets."),
    "timezone": ("ZONE", "The time zone of times that have no offset, as in Europe/Paris."),
    "time_format": (
        "FORMAT",
        "How dates are written: day_first, month_first, or a pattern such as '%d.%m.%Y'.",
    ),
    "decimal": ("MARK", "The decimal mark: '.' or ','."),
    "encoding": ("NAME", "The text encoding, such as utf-8, gbk or cp1252."),
    "separator": ("MARK", "What separates the columns: a character, 'tab' or 'space'."),
    "missing": ("TEXT", "A text or number that stands for a missing value. Repeatable."),
    "columns": ("NEW=OLD", "A new name for a column. Repeatable."),
}
_FLAGS = {
    "power": (
        "COLUMN",
        "The power column, by its name or its number from 1. Several columns, or a "
        "pattern such as 'wp*', give one series each.",
    ),
    "series": (
        "ID",
        "Which series to use: one id, several ids to add up, 'total' for the sum of "
        "all, or 'each'.",
    ),
    "available": ("COLUMN", "The column with the capacity in service, in the unit of the power."),
    "exclude": (
        "COLUMN",
        "A column that marks rows to leave out. Where it is not 0, a row is neither "
        "learned from nor scored.",
    ),
    "capacity": ("POWER", "The rated power of one series, in the unit of the power."),
    **_FILE_FLAGS,
    "step": ("DURATION", "The time between rows. A file with another step is refused."),
    "resample": ("DURATION", "Average the rows to a longer step, such as 1h."),
    "weather": (
        "FILE",
        "A file with weather forecasts. For several sources, give NAME=FILE once for each.",
    ),
    "weather_issued": ("COLUMN", "The weather file's column with the time of issue, or 'none'."),
    "weather_lead": ("COLUMN", "The weather file's column with the hours ahead."),
    "weather_delay": ("DURATION", "How long after its time of issue a weather run arrives."),
    **{
        _WEATHER + key: (metavar, f"Like --{key.replace('_', '-')}, for the weather file.")
        for key, (metavar, _) in _FILE_FLAGS.items()
    },
}
_PAIRS = ("where", "columns")
_REPEATABLE = ("power", "series", "available", "exclude", "time", "id", "sheet", "missing", *_PAIRS)
OF_ONE_FILE = ("power", "series", "capacity", *(key for key in _FILE_FLAGS if key != "columns"))


def with_file_flags(
    command: Callable[..., None], keys: Sequence[str] = tuple(_FLAGS)
) -> Callable[..., None]:
    """The command with the flags in place of `section`, which gets what they stand for."""

    @functools.wraps(command)
    def wrapper(*, path: list[str] | None, **arguments: Any) -> None:
        flags = {key: value for key in keys if (value := arguments.pop(key)) not in (None, [])}
        command(path=path, section=_section(path, flags), **arguments)

    path, _, *own = inspect.signature(command).parameters.values()
    keyword = inspect.Parameter.KEYWORD_ONLY
    flags = [
        inspect.Parameter(key, keyword, default=None, annotation=_annotation(key)) for key in keys
    ]
    parameters = [path, *flags, *(parameter.replace(kind=keyword) for parameter in own)]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper


def _annotation(key: str) -> Any:
    repeatable = key.removeprefix(_WEATHER) in (*_REPEATABLE, "weather")
    kind: Any = float if key == "capacity" else list[str] if repeatable else str
    return Annotated[kind | None, _option(key)]


def _option(key: str) -> Any:
    metavar, text = _FLAGS[key]
    return typer.Option(_flag(key), metavar=metavar, help=text)


def _flag(key: str) -> str:
    return f"--{key}".replace("_", "-")


Time = Annotated[list[str] | None, _option("time")]
Id = Annotated[
    str | None,
    typer.Option(
        "--id", metavar="COLUMN", help="The column that names each row's turbine or farm."
    ),
]
Stamps = Annotated[str | None, _option("stamps")]
Sheet = Annotated[list[str] | None, _option("sheet")]
Timezone = Annotated[str | None, _option("timezone")]
TimeFormat = Annotated[str | None, _option("time_format")]
Decimal = Annotated[str | None, _option("decimal")]
Encoding = Annotated[str | None, _option("encoding")]
Separator = Annotated[str | None, _option("separator")]
Missing = Annotated[list[str] | None, _option("missing")]


def _section(path: list[str] | None, flags: dict[str, Any]) -> dict[str, Any]:
    section: dict[str, Any] = {"path": path} if path else {}
    weather: dict[str, Any] = {}
    for flag, value in flags.items():
        key = flag.removeprefix(_WEATHER)
        (section if key == flag else weather)[key] = _pairs(flag, value) if key in _PAIRS else value
    if "series" in section:
        section["series"] = [name.strip() for text in section["series"] for name in text.split(",")]
    if weather and "weather" not in section:
        raise InputError(f"{_flag(_WEATHER + next(iter(weather)))} needs a --weather file.")
    if "weather" in section:
        files = weather_files(section["weather"])
        sources = [{"name": name, "path": paths, **weather} for name, paths in files.items()]
        section["weather"] = {"path": files[None], **weather} if None in files else sources
    return section


def weather_files(texts: Sequence[str]) -> dict[str | None, list[str]]:
    """Return the files of `--weather` by the name of their source, which may be None for all."""
    files: dict[str | None, list[str]] = {}
    for text in texts:
        named = re.fullmatch(r"(\w[\w-]*)=(.+)", text)
        name, path = named.groups() if named and not Path(text).exists() else (None, text)
        files.setdefault(name, []).append(path)
    if None in files and len(files) > 1:
        raise InputError(f"--weather {files[None][0]}: name its source too, as in NAME=FILE.")
    return files


def _pairs(flag: str, texts: list[str]) -> dict[str, Any]:
    pairs: dict[str, list[str]] = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not (name and equals):
            raise InputError(f"{_flag(flag)} {text}: write it as {_FLAGS[flag][0]}.")
        pairs.setdefault(name.strip(), []).append(value.strip())
    return pairs if flag.endswith("where") else {name: own[-1] for name, own in pairs.items()}


@contextmanager
def settling(
    command: str,
    section: dict[str, Any],
    more: Sequence[str] = (),
    attempt: Callable[[dict[str, Any]], object] | None = None,
) -> Iterator[None]:
    """Add to an error the commands that settle it. They keep the arguments in `more`.

    With `attempt`, which reads a section, only the commands that work are offered.
    """
    from pydantic import ValidationError

    from windcli.core.settings import explain
    from windcli.datasets.offers import working_sections

    try:
        yield
    except ValidationError as invalid:
        error = explain(invalid)
        raise InputError(f"{_flag_for(error.key)}: {error}" if error.key else str(error)) from None
    except InputError as error:
        commands = [[*arguments(own), *more] for own in working_sections(section, error, attempt)]
        lines = [command_line(["windcli", command, *words]) for words in commands]
        if lines := [line for line in lines if line.isprintable()]:
            raise InputError("\n  ".join([f"{error} For example:", *lines])) from error
        if error.key[:1] == ("weather",) and error.key[1:2] not in ((), ("path",)):
            raise InputError(f"{error} Its flag is {_flag_for(error.key)}.") from error
        raise


def _flag_for(key: Key) -> str:
    nested = "_".join(map(str, key[:2]))
    return _flag(nested if nested in _FLAGS else str(key[0]))


def arguments(section: dict[str, Any]) -> list[str]:
    """The arguments that stand for a `dataset` section."""
    weather = section.get("weather", {})
    if isinstance(weather, list):
        named = [f"{own['name']}={path}" for own in weather for path in own["path"]]
        weather = {key: own for key, own in weather[0].items() if key != "name"} | {"path": named}
    flags = {key: value for key, value in section.items() if key not in ("path", "weather")}
    flags |= {"weather" if key == "path" else _WEATHER + key: own for key, own in weather.items()}
    words = list(section.get("path", ()))
    for key, value in flags.items():
        if isinstance(value, dict):
            value = [f"{name}={item}" for name, own in value.items() for item in _items(own)]
        for item in _items(value):
            words += [_flag(key), f"{item:.15g}" if isinstance(item, float) else str(item)]
    return words


def _items(value: Any) -> Sequence[Any]:
    return value if isinstance(value, list | tuple) else [value]
