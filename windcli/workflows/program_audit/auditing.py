"""From the experiment to a verdict on each of a program's columns of forecasts."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd

from windcli.core.errors import InputError
from windcli.core.text import listed
from windcli.datasets.files.unpacking import find_files
from windcli.workflows.program_audit.changes import Change, Kind
from windcli.workflows.program_audit.copies import changed_frame, file_writer
from windcli.workflows.program_audit.data import AuditData
from windcli.workflows.program_audit.experiment import Experiment
from windcli.workflows.program_audit.finding import ProgramAudit, ProgramVerdict
from windcli.workflows.program_audit.leaks import describe_leak
from windcli.workflows.program_audit.programs import (
    Command,
    Function,
    Program,
    ProgramError,
    files_beside,
    split_command,
)
from windcli.workflows.program_audit.skill import scored

FALSE_ALARMS = 0.005
"""At most this chance of accusing an honest program, shared among all the tests of an audit."""

_NEARLY_ALL = 0.9
_CONTROL_LEVEL = 0.004


@dataclass(frozen=True)
class Options:
    horizon: str | None = None
    methods: Sequence[str] = ()
    cuts: int = 3
    on_run: Callable[[int], None] = lambda number: None
    """Is told the number of runs so far."""


def audit_command(text: str, data: AuditData, options: Options, timeout: float) -> ProgramAudit:
    words, (path, *more) = split_command(text), find_files(data.settings.path)
    if more:
        raise InputError(f"--data fits {len(more) + 1} files. Name one.")
    with TemporaryDirectory() as scratch:
        write = file_writer(data, path, Path(scratch))
    command = Command(words, path.name, write, timeout, files_beside(words))
    files = [path, *(Path(word) for word in words[1:] if word.isprintable() and len(word) < 250)]
    digests = {file.name: sha256(file.read_bytes()).hexdigest() for file in files if file.is_file()}
    return replace(_audit(command, text, data, options), checksums=digests)


def audit_function(
    function: Callable[[Any], Any],
    name: str,
    frame: pd.DataFrame,
    data: AuditData,
    options: Options,
) -> ProgramAudit:
    """Audit a function, which gets changed copies of `frame`. `data` was read from that frame."""
    program = Function(function, lambda values: changed_frame(data, frame, values))
    return _audit(program, name, data, options)


def _audit(program: Program, name: str, data: AuditData, options: Options) -> ProgramAudit:
    experiment = Experiment(program, data, options.horizon, options.methods, options.on_run)
    cuts = _cuts(experiment, options.cuts)
    level = FALSE_ALARMS / ((2 * len(cuts) + 1) * len(experiment.labels))
    leaks: dict[str, list[Change]] = {label: [] for label in experiment.labels}
    for change in _changes(experiment, cuts):
        for label, found in leaks.items():
            # Without scatter, one run shows how far a known leak reaches at another cut.
            if found and not experiment.compared(label, None).scatter:
                found += [change] * experiment.differs(label, change)
            elif not found and experiment.moves(label, change, level):
                found.append(change)
        if all(leaks.values()) and all(experiment.compared(own, None).scatter for own in leaks):
            break
    verdicts = []
    for label, found in leaks.items():
        if not any(leaks.values()):
            _check_use_of_data(experiment, label)
        scatter = experiment.compared(label, None).scatter
        verdict = ProgramVerdict(label, not found, scatter, experiment.smallest_move(label))
        verdicts.append(scored(describe_leak(verdict, experiment, found), experiment))
    targets = experiment.first.index.get_level_values("target")
    if any(leaks.values()) and targets.nunique() > _NEARLY_ALL * len(np.unique(data.steps)):
        experiment.notes.note(
            "The output covers nearly all of the data. If it holds fitted values of training rows, "
            "those move by nature: make the program write only its test rows."
        )
    return ProgramAudit(
        name, data.name, data.step,
        f"{data.label(targets.min())} to {data.label(targets.max())}",
        [data.label(cut) for cut in sorted(cuts)], experiment.runs, verdicts, data.measured,
        data.future, [*experiment.notes.notes, *_notes_on_data(data)],
    )  # fmt: skip


def _cuts(experiment: Experiment, count: int) -> list[int]:
    """Return origins from all over the forecasts, the middle ones first.

    None lies before the first target: most scripts train on every target up to there, and a test
    of several steps ahead then begins with a few forecasts that overlap the training.
    """
    table, data = experiment.first.reset_index(), experiment.data
    start = table.groupby("label")["target"].min().max()
    origins = np.unique(table["origin"][table["origin"].between(start, data.steps.max() - 2)])
    if not len(origins):
        origins = np.unique(table["origin"][table["origin"].between(0, data.steps.max() - 2)])
    if not len(origins):
        raise ProgramError(f"no origin of the program lies within {data.name}. Check --horizon.")
    # A change shows best where the power is neither missing nor calm.
    power = next(iter(data.targets(data.values).values()))
    around = power.reindex((origins[:, None] + np.arange(-1, 3)).ravel()).to_numpy()
    lively = (around.reshape(-1, 4) > power.quantile(0.25)).all(axis=1)
    shares = np.linspace(0.15, 0.85, count) if count > 1 else np.array([0.5])
    cuts = []
    for share in sorted(shares, key=lambda own: round(abs(own - 0.5), 6)):
        away = np.abs(np.arange(len(origins)) / len(origins) - share)
        cuts.append(int(origins[(away + 0.12 * ~lively).argmin()]))
    return list(dict.fromkeys(cuts))


def _changes(experiment: Experiment, cuts: list[int]) -> Iterator[Change]:
    """Yield the changes that the program takes. Milder ones stand in for those it does not."""
    refused: dict[Kind, ProgramError] = {}

    def taken(cut: int, *kinds: Kind) -> Iterator[Change]:
        for kind in (kind for kind in kinds if kind not in refused):
            change = Change(cut, kind, tuple(experiment.data.measured))
            try:
                experiment.check(change)
            except ProgramError as error:
                refused[kind] = error
            else:
                yield change

    for cut in cuts:
        yield from taken(cut, "enlarged", "shuffled")
        if "enlarged" in refused or "shuffled" in refused:
            mild = next(taken(cut, "lowered", "nudged"), None)
            if not mild and "shuffled" in refused:
                raise ProgramError(f"on changed data, {refused['nudged']}")
            yield from filter(None, [mild])
    if refused:
        reason = str(next(iter(refused.values()))).partition(". ")[0].rstrip(".")
        experiment.notes.note(
            f"With {listed(list(refused))} values, {reason}. Milder changes stood in for them, "
            "and may miss a leak that is small."
        )
    if "shuffled" not in refused:
        yield from taken(min(cuts), "sorted")


def _check_use_of_data(experiment: Experiment, label: str) -> None:
    """Refuse forecasts that no change of the data moves, since the audit has not tested them."""
    data = experiment.data
    if experiment.responds(label):
        return
    constant = experiment.first.loc[label, "forecast"].nunique() == 1
    if constant and any(map(experiment.responds, experiment.labels)):
        return
    for kind in ("enlarged", "lowered"):
        with suppress(ProgramError):
            everything = Change(-1, kind, (*data.measured, *data.future))
            if experiment.moves(label, everything, _CONTROL_LEVEL):
                return
    others = " If it is no forecast, name the others with --methods." * bool(experiment.labels[1:])
    raise ProgramError(
        f"the program ignores {{data}}: '{label}' stays the same when all of {data.name} is "
        "changed. Make it read the data that it is given, and no other copy or stored result."
        + others
    )


def _notes_on_data(data: AuditData) -> list[str]:
    notes = []
    if data.shifted:
        notes.append(
            f"{listed(list(data.shifted))}: each repeats another column at other times, and was "
            "changed with it."
        )
    if "other sheets" in data.findings.counts or data.settings.where:
        notes.append("The sheets and rows that were not read as the data were left as they are.")
    return notes
