"""What a leaderboard shows and what limits it, in plain words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from windcli.core.text import counted, listed
from windcli.reports.terms import Term, forecast_terms
from windcli.results.facts import MethodFacts
from windcli.results.outline import MARK
from windcli.workflows.leaderboard.entries import Entry
from windcli.workflows.leaderboard.joining import FAILED, NOT_RUN
from windcli.workflows.leaderboard.standings import Standings

_ENOUGH_SOURCES = 5
_EXPLAINED = ("Persistence", "RMSE", "new_reference", "A true forecast", "A case", "Significant")
TERMS = {key: term for key, term in forecast_terms(0).items() if term.name in _EXPLAINED} | {
    "[Tt]asks?": Term("A task", "is one case at one horizon"),
    "[Ss]ources?": Term("A source", "is the data of one file or publisher, and counts only once"),
    "[Ss]kill": Term(
        "Skill", "is the % by which the RMSE is below that of persistence, as a geometric mean"
    ),
    "[Ww]in rate": Term(
        "The win rate", "is the share of rivals and tasks that a method beats; a tie counts half"
    ),
    "[Mm]ean ranks?": Term("A mean rank", "is the mean place over the tasks; 1 is best"),
    "[Cc]onfidence set": Term(
        "The confidence set",
        "holds the best true forecast with 95% confidence (Hansen, Lunde and Nason 2011)",
    ),
}


def findings(standings: Standings) -> list[str]:
    true, ahead = standings.sides
    lines = []
    if len(true):
        best = true.iloc[0]
        lines.append(
            f"Over {standings.extent}, {best['method']} has the highest skill of the true "
            f"forecasts: {_skill(best)}."
        )
    if standings.source_count > 1 and len(true) > 1:
        lines.append(_confidence_set(true))
    if len(ahead):
        lines.append(
            f"{MARK} Methods that look ahead are no forecasts, and are ranked apart. Of them, "
            f"{ahead.iloc[0]['method']} has the highest skill: {_skill(ahead.iloc[0])}."
        )
    return lines


def _skill(row: pd.Series) -> str:
    if pd.isna(row["skill_low"]):
        return f"{row['skill']:z.1f}%"
    return (
        f"{row['skill']:z.1f}% (95% interval {row['skill_low']:z.1f} to {row['skill_high']:z.1f})"
    )


def _confidence_set(true: pd.DataFrame) -> str:
    kept = true["in_confidence_set"]
    inside, outside = list(true.loc[kept, "method"]), list(true.loc[~kept, "method"])
    if not outside:
        return "The confidence set holds every true forecast: none can be ruled out as the best."
    if len(outside) < len(inside):
        return f"The confidence set holds every true forecast but {listed(outside)}."
    return f"The confidence set holds {listed(inside)}. Every other true forecast is worse."


def warnings(standings: Standings) -> list[str]:
    return [*_few_sources(standings), *_missing_scores(standings), *standings.cautions]


def _few_sources(standings: Standings) -> Iterator[str]:
    if standings.source_count == 1:
        yield (
            "All tasks come from one source, so there is no interval, and no method can be ruled "
            "out. Add runs on other data."
        )
    elif (effective := standings.effective_sources) < _ENOUGH_SOURCES:
        yield (
            f"The evidence is that of {effective:.2g} equally large sources. With so few, only "
            "large and steady differences are significant."
        )


def _missing_scores(standings: Standings) -> Iterator[str]:
    for status, start in ((FAILED, "Failed"), (NOT_RUN, "Not run")):
        own = standings.tasks[standings.tasks["status"] == status]
        counts = own.groupby("method", sort=False).size()
        if parts := [f"{method} on {counted(count, 'task')}" for method, count in counts.items()]:
            yield f"{start}, and given the score of persistence: {listed(parts)}."


def notes_on(entries: Sequence[Entry]) -> list[str]:
    """Return the cautions that follow from the runs, and not from their scores."""
    found = {
        "Left out, since they have no skill over persistence: {}.": [
            f"{title or 'its task'} in {entry.name}"
            for entry in entries
            for title in entry.unscored
        ],
        "Each of these labels stands for other parts in different runs, but is ranked as one "
        "method: {}.": list(_ambiguous(entries)),
        "Not audited, since the forecasts were read from a file: {}.": [
            label for entry in entries for label in entry.unaudited
        ],
        "The seconds lack the time of decompositions and searches, which older releases did not "
        "record, in {}.": [entry.name for entry in entries if entry.partly_timed],
        "Cleaning left flagged test rows out of the scores, which flatters them, in {}.": [
            entry.name for entry in entries if entry.test_cleaned
        ],
    }
    return [text.format(listed([*dict.fromkeys(own)])) for text, own in found.items() if own]


def _ambiguous(entries: Sequence[Entry]) -> Iterator[str]:
    kinds = defaultdict(set)
    for entry in entries:
        for label, facts in entry.methods.items():
            if "settings" in facts:
                kinds[label].add(_parts(facts))
    return (label for label, own in kinds.items() if len(own) > 1)


def _parts(facts: MethodFacts) -> tuple[str, ...]:
    kinds = ("decomposition", "model", "optimizer", "correction")
    names = ((facts["settings"].get(kind) or {}).get("name", "") for kind in kinds)
    return (*names, facts["look_ahead"])
