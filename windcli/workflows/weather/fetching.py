"""`weather`: from a place and a period to a table of forecasts, each with its time of issue."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from pathlib import Path
from time import monotonic

import pandas as pd

from windcli.core.errors import InputError
from windcli.core.files import write_error
from windcli.core.text import counted, listed, printable
from windcli.execution.locking import FolderLock
from windcli.workflows.weather import runs
from windcli.workflows.weather.archive import WeatherArchive, check_destination
from windcli.workflows.weather.service import (
    RunFailedError,
    Service,
    WeatherError,
    choose_address,
    choose_key,
)

_TERMS = (
    "The free service is for non-commercial use, with fewer than 600 requests a minute, 5,000 an "
    "hour and 10,000 a day: https://open-meteo.com/en/terms"
)
_MOST_FAILURES_IN_A_ROW = 3

OnProgress = Callable[[str, int, int, float | None], None]


@dataclass
class _FetchCounts:
    fetched: int = 0
    not_archived: list[datetime] = field(default_factory=list)
    failures: list[RunFailedError] = field(default_factory=list)


def _to_stderr(text: str) -> None:
    print(printable(text), file=sys.stderr)


def weather(
    latitude: float,
    longitude: float,
    start: date | str,
    end: date | str | None = None,
    out: Path | str | None = None,
    *,
    model: str = runs.DEFAULT_MODEL,
    cell: str = "nearest",
    hours: int = 72,
    delay: int | None = None,
    run_hours: Sequence[int] = runs.RUN_HOURS,
    server: str | None = None,
    api_key: str | None = None,
    on_note: Callable[[str], None] = _to_stderr,
    on_progress: OnProgress = lambda *progress: None,
) -> pd.DataFrame:
    """Fetch the runs from `start` to `end` that `out` lacks, and return all that it then holds.

    The table's `attrs` count the runs. On a `WeatherError`, `out` keeps those that came.
    """
    settings = runs.choose_settings(
        model, delay, latitude=latitude, longitude=longitude, cell=cell, hours=hours
    )
    wanted = runs.known_runs(settings, start, end, run_hours)
    key = choose_key(api_key)
    address, path = choose_address(server, key), None if out is None else Path(out).expanduser()
    with _reserved(path) as target, closing(Service(address, key, on_note)) as service:
        archive = WeatherArchive(target, settings)
        lacking = archive.lacking(wanted)
        tally = _FetchCounts(not_archived=archive.absent(wanted))
        held = len(wanted) - len(lacking) - len(tally.not_archived)
        for text in (settings.credit, *([] if key else [_TERMS])):
            on_note(text)
        for text in archive.notes + (runs.cautions(settings, wanted) if lacking else []):
            on_note(f"Note: {text}")
        on_note(
            f"{counted(len(lacking), 'request')} needed: {held:,} of the "
            f"{counted(len(wanted), 'run')} of {settings.model} are already held."
        )
        try:
            _fetch(service, settings, lacking, archive, tally, on_progress)
        except WeatherError as error:
            kept = (
                f"{path} keeps what it had, and gains {counted(tally.fetched, 'run')}. The same "
                "command goes on from there later."
                if path
                else "Name a file in 'out' to keep the runs that came, and to go on from them."
            )
            raise WeatherError(f"{error} {kept}") from None
        finally:
            archive.save()
            if absent := tally.not_archived:
                on_note(f"Skipped {counted(len(absent), 'run')} not archived: {_named(absent)}.")
    if incomplete := archive.incomplete(wanted):
        on_note(f"Wind is missing in {counted(len(incomplete), 'run')}: {_named(incomplete)}.")
    table = archive.table
    if table.empty:
        raise InputError(
            f"the archive has none of these runs of {settings.model}, so nothing was written. "
            "Check --model, --run-hour and the dates."
        )
    counts = {"held": held, "fetched": tally.fetched, "not_archived": len(tally.not_archived)}
    table.attrs = {
        **settings.model_dump(),
        **counts,
        "incomplete": len(incomplete),
        "credit": settings.credit,
    }
    return table


def _fetch(
    service: Service,
    settings: runs.ArchiveSettings,
    lacking: list[datetime],
    archive: WeatherArchive,
    tally: _FetchCounts,
    on_progress: OnProgress,
) -> None:
    """Fetch the runs into the archive. One that keeps failing does not hold up those after it."""
    started, in_a_row = monotonic(), 0
    for done, run in enumerate(lacking):
        left = (monotonic() - started) / done * (len(lacking) - done) if done else None
        on_progress("Fetching", done, len(lacking), left)
        try:
            table, in_a_row = service.fetch(settings, run), 0
        except RunFailedError as failure:
            tally.failures.append(failure)
            if (in_a_row := in_a_row + 1) == _MOST_FAILURES_IN_A_ROW:
                break
            continue
        archive.note_reply(run, archived=table is not None)
        if table is None or table.empty:
            tally.not_archived.append(run)
        else:
            tally.fetched += 1
            archive.add(table)
    on_progress("Fetching", len(lacking), len(lacking), None)
    if failures := tally.failures:
        raise WeatherError(f"{counted(len(failures), 'run')} failed; {failures[0]}")


@contextmanager
def _reserved(path: Path | None) -> Iterator[Path | None]:
    """Lock and yield the file behind any link, so that two commands lose no runs of each other."""
    if path is None:
        yield None
        return
    check_destination(path)
    target = path.resolve() if path.is_symlink() else path
    try:
        lock = FolderLock(target.with_name(f".{target.name}.lock"), path)
    except OSError as error:
        raise write_error(path, error) from None
    try:
        yield target
    finally:
        lock.release()


def _named(starts: list[datetime]) -> str:
    return listed([f"{run:%Y-%m-%d %H:%M}" for run in sorted(starts)], most=4)
