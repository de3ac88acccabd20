"""`search.csv`, and the notes on searches."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from windcli.core.text import counted
from windcli.forecasting.search.candidates import describe
from windcli.workflows.run.search.rounds import Searching

_MOST_WINNERS = 4


def search_table(searches: Sequence[Searching]) -> pd.DataFrame:
    rows = []
    for search in searches:
        keys, run = search.planned.keys, search.run
        for number, candidate in enumerate(run.candidates, 1):
            result = candidate.result or {}
            facts = {
                "candidate": number,
                "evaluation": candidate.evaluation,
                "objective": search.validation.objective,
                "score": result.get("score", np.nan),
                "n": result.get("n", 0),
                "chosen": candidate is run.winner,
                "error": candidate.error,
            }
            rows.append(keys | facts | candidate.values)
    if not rows:
        return pd.DataFrame()
    table = pd.DataFrame(rows, dtype=object)
    # Whole numbers stay whole beside the empty cells of a method that lacks the setting.
    whole = [
        name
        for name, cells in table.items()
        if cells.isna().any() and all(type(each) is int for each in cells.dropna())
    ]
    return table.astype(dict.fromkeys([*whole, "horizon"], "Int64")).infer_objects()


def search_notes(searches: Sequence[Searching], listed: bool = True) -> list[str]:
    """Return notes on the winners and failures. `listed` says that there is a `search.csv`."""
    by_label = defaultdict(list)
    for search in searches:
        by_label[search.planned.variant.label].append(search)
    few = len(searches) <= _MOST_WINNERS or not listed
    notes = [] if few else [f"The winners of {len(searches):,} searches are marked in search.csv."]
    for label, own in by_label.items():
        won = [(each, each.run.winner) for each in own if each.run.winner]
        if few:
            notes += [
                f"For {_subject(each, own)}, the search chose {describe(winner)}."
                for each, winner in won
            ]
        candidates = [candidate for each in own for candidate in each.run.candidates]
        if failed := [candidate for candidate in candidates if candidate.error]:
            notes.append(
                f"{len(failed):,} of {counted(len(candidates), 'candidate')} of {label} failed "
                f"and counted as the worst. The first, {describe(failed[0])}: {failed[0].error}"
            )
    return notes


def _subject(search: Searching, all_of_method: Sequence[Searching]) -> str:
    """Return the method, and what tells this search of it from the others."""

    def keys(each: Searching) -> dict[str, object]:
        case, _, horizon, repeat = each.planned.slot
        return {"case": case, "horizon": horizon, "repeat": repeat}

    telling = [
        f"{name} {value}"
        for name, value in keys(search).items()
        if value and any(keys(other)[name] != value for other in all_of_method)
    ]
    label = search.planned.variant.label
    return f"{label} ({', '.join(telling)})" if telling else label
