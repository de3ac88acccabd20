"""The table of runs on disk, and the small file beside it that says what they are runs of."""

import json
from collections import Counter
from datetime import datetime, timedelta
from pathlib import Path
from time import monotonic

import numpy as np
import pandas as pd

from windcli.core.errors import InputError
from windcli.core.files import clear_leftovers, replacing, write_atomically
from windcli.workflows.weather.gaps import incomplete_runs
from windcli.workflows.weather.replies import VARIABLES
from windcli.workflows.weather.runs import USUAL_DELAY, ArchiveSettings, now

_TIMES = ["issued", "time"]
_TYPES = dict.fromkeys(_TIMES, "datetime64[us, UTC]") | dict.fromkeys(VARIABLES, "float64")
_FORMAT = 1
_STILL_GROWING = timedelta(days=2)
_SETTLED = timedelta(days=7)
"""A run that is not archived after this long will not come."""

_MOST_RETRIES = 3
_WORK_PER_SAVE = 10


def check_destination(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".parquet") or path.is_dir():
        raise InputError(f"--out {path} must be a file that ends in .csv or .parquet.")


class WeatherArchive:
    """The runs that are held. Without a path, they stay in memory."""

    def __init__(self, path: Path | None, settings: ArchiveSettings) -> None:
        self._path, self._settings = path, settings
        self._table = pd.DataFrame(columns=list(_TYPES)).astype(_TYPES)
        self._new: list[pd.DataFrame] = []
        self._unsaved, self._next_save = False, 0.0
        self._absent: set[str] = set()
        self._retries: Counter[str] = Counter()
        self.notes: list[str] = []
        if path and path.exists() and path.stat().st_size:
            self._table = _read_table(path)
            self._absent, self._retries = _read_facts(path, settings)
            self._mend_issue_times()
            clear_leftovers(path.parent)

    def _mend_issue_times(self) -> None:
        """Correct a file of release 0.2, whose delay for slow models was too short."""
        settings, table = self._settings, self._table
        # Check the table and not the JSON file beside it, since a kill may leave the two out of
        # step.
        early = (table["issued"] - table["time"]).max() <= timedelta(hours=USUAL_DELAY)
        if settings.slow and settings.delay > USUAL_DELAY and early:
            table["issued"] += timedelta(hours=settings.delay - USUAL_DELAY)
            self._unsaved = True
            self.notes.append(
                f"the runs in {self._path} now count as issued {settings.delay} hours after their "
                f"start, since {settings.model} is not published after {USUAL_DELAY}."
            )

    @property
    def table(self) -> pd.DataFrame:
        if self._new:
            joined = pd.concat([self._table, *(run.astype(_TYPES) for run in self._new)])
            # A second reply fills gaps, and its own gaps erase nothing.
            self._table, self._new = joined.groupby(_TIMES, as_index=False).last(), []
        return self._table

    def incomplete(self, runs: list[datetime]) -> list[datetime]:
        """Return the runs that are held with a part of their wind missing."""
        issued = set(incomplete_runs(self.table, self._settings)) if len(self.table) else set()
        return [run for run in runs if self._settings.issued(run) in issued]

    def absent(self, runs: list[datetime]) -> list[datetime]:
        """Return the runs that the service is known not to have."""
        return [run for run in runs if _name(run) in self._absent]

    def lacking(self, runs: list[datetime]) -> list[datetime]:
        """Return the runs to fetch.

        Those after the newest held come first, so that old gaps cannot use up the service's limit.
        The service publishes a run in parts, so a recent one that ends early is fetched again.
        """
        settings, moment = self._settings, now()
        ends = self.table.groupby("issued")["time"].max().to_dict()
        incomplete = set(self.incomplete(runs))

        def lacks(run: datetime) -> bool:
            if (end := ends.get(settings.issued(run))) is None:
                return _name(run) not in self._absent
            if moment - run <= _STILL_GROWING:
                return run in incomplete or end < run + timedelta(hours=settings.hours - 1)
            return run in incomplete and self._retries[_name(run)] < _MOST_RETRIES

        newest = max(ends, default=moment)
        return sorted(filter(lacks, runs), key=lambda run: settings.issued(run) < newest)

    def note_reply(self, run: datetime, archived: bool) -> None:
        """Record that an old run is absent or was retried, so that it is not asked for forever."""
        age = now() - run
        if (self._table["issued"] == self._settings.issued(run)).any():
            if age > _STILL_GROWING:
                self._retries[_name(run)] += 1
                self._unsaved = True
        elif not archived and age > _SETTLED:
            self._absent.add(_name(run))
            self._unsaved = True

    def add(self, run: pd.DataFrame) -> None:
        """Add a run. Saving takes about a tenth of the time, so that a kill loses little."""
        self._new.append(run)
        self._unsaved = True
        if (started := monotonic()) >= self._next_save:
            self.save()
            self._next_save = monotonic() + _WORK_PER_SAVE * (monotonic() - started)

    def save(self) -> None:
        if not (self._path and self._unsaved and len(self.table)):
            return
        facts = {"format": _FORMAT, **self._settings.model_dump(), "credit": self._settings.credit}
        facts |= {"not_archived": sorted(self._absent), "retries": self._retries}
        write_atomically(_facts_path(self._path), f"{json.dumps(facts, indent=2)}\n".encode())
        with replacing(self._path) as temporary:
            if self._path.suffix.lower() == ".parquet":
                self.table.to_parquet(temporary, index=False)
            else:
                times = {name: _as_text(self.table[name]) for name in _TIMES}
                self.table.assign(**times).to_csv(temporary, index=False, lineterminator="\n")
        self._unsaved = False


def _name(run: datetime) -> str:
    return f"{run:%Y-%m-%dT%H:%M}"


def _as_text(times: pd.Series) -> np.ndarray:
    return np.datetime_as_string(times.dt.tz_localize(None).to_numpy(), "s", "UTC")


def _facts_path(path: Path) -> Path:
    return path.with_name(f"{path.name}.json")


def _read_table(path: Path) -> pd.DataFrame:
    try:
        table = (pd.read_parquet if path.suffix.lower() == ".parquet" else pd.read_csv)(path)
        if list(table.columns) == list(_TYPES):
            times = {name: pd.to_datetime(table[name], format="ISO8601") for name in _TIMES}
            table = table.assign(**times).astype(_TYPES)
            if table[_TIMES].notna().all(axis=None):
                return table
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}.") from None
    except (ValueError, TypeError):
        pass
    raise InputError(
        f"{path} exists, and is not a table as 'windcli weather' writes it. It is left as it is. "
        "Choose another --out."
    )


def _read_facts(path: Path, settings: ArchiveSettings) -> tuple[set[str], Counter[str]]:
    """Check that the file has these settings, and return its absent runs and its retries."""
    facts_path = _facts_path(path)
    try:
        facts = json.loads(facts_path.read_bytes())
        stored = {key: facts[key] for key in ("format", *ArchiveSettings.model_fields)}
        absent = set(map(str, facts.get("not_archived", ())))
        retries = Counter({run: int(n) for run, n in dict(facts.get("retries", {})).items()})
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{facts_path} is missing or damaged, so the place and model of {path} are unknown. "
            "Put it back beside the table, or choose another --out."
        ) from None
    if stored.pop("format") != _FORMAT:
        raise InputError(f"{path} is from a newer windcli. Upgrade, or choose another --out.")
    if settings.slow and stored["delay"] == USUAL_DELAY < settings.delay:
        del stored["delay"]
    if other := {key: value for key, value in stored.items() if value != getattr(settings, key)}:
        what = "another place" if other.keys() & {"latitude", "longitude"} else "other settings"
        flags = " ".join(f"--{key} {value}" for key, value in other.items())
        raise InputError(
            f"{path} holds forecasts for {what}: {flags}. Give the same, or choose another --out."
        )
    return absent, retries
