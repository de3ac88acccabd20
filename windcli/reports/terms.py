"""The terms that a report uses, each in plain words."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple


class Term(NamedTuple):
    name: str
    meaning: str
    """It completes a sentence that starts with the name."""

    def __str__(self) -> str:
        return f"{self.name} {self.meaning}."


_SIGNIFICANT = Term(
    "Significant", "means that equally good methods would differ so much in under 5% of tests"
)
_WELL_KNOWN = {
    "RMSE", "MAE", "R²", "Persistence", "Climatology", "A baseline", "A horizon", "The lead",
    "A case", "Significant", "Validation", "The pinball loss",
}  # fmt: skip


def forecast_terms(mape_floor: float, worded: Callable[[str], str] = str) -> dict[str, Term]:
    """Return the terms of a forecast report, each under the pattern that finds it in a text."""
    terms = _power_terms(mape_floor)
    return {pattern: Term(term.name, worded(term.meaning)) for pattern, term in terms.items()}


def _power_terms(mape_floor: float) -> dict[str, Term]:
    rows = f"on rows with at least {100 * mape_floor:g}% of capacity"
    return {
        "RMSE": Term("RMSE", "is the root of the mean squared error; it weighs large errors most"),
        "MAE": Term("MAE", "is the mean size of the errors"),
        "NRMSE": Term("NRMSE", "is the RMSE in % of capacity"),
        "NMAE": Term("NMAE", "is the MAE in % of capacity"),
        "MAPE": Term("MAPE", f"is the mean size of the errors in % of the actual power, {rows}"),
        "RMSPE": Term("RMSPE", f"is the RMSE of the errors in % of the actual power, {rows}"),
        "sMAPE": Term(
            "sMAPE", "is the mean size of the errors in % of the mean of actual and forecast"
        ),
        "[Bb]ias": Term("Bias", "is the mean of actual minus forecast power"),
        "R²": Term("R²", "is the share of the power's variance that is explained; 1 is perfect"),
        "DS": Term("DS", "is the share of rows where the direction from the origin is right"),
        "DS path": Term("DS path", "is the same for the direction from one row to the next"),
        "Qualified": Term("Qualified", "is the share of errors within 25% of capacity"),
        "persistence": Term("Persistence", "forecasts that the last known power will hold"),
        "new_reference": Term("new_reference", "blends persistence with the mean power"),
        "power_curve": Term("power_curve", "gives the mean past power at the same wind speed"),
        "climatology": Term("Climatology", "forecasts the mean of the past power"),
        "baselines?": Term("A baseline", "is a simple rule that any method should beat"),
        "[Ss]kill": Term("Skill", "is the % by which the RMSE is below that of persistence"),
        "Over best baseline": Term(
            "Over best baseline", "is the skill over the true baseline with the lowest RMSE"
        ),
        "[Gg]ain": Term("A gain", "is the % by which an error is below that of the rival"),
        "true forecasts?": Term("A true forecast", "uses only what was known when it was made"),
        "[Hh]orizons?": Term("A horizon", "is how far ahead a forecast looks"),
        "[Ll]eads?": Term("The lead", "is the time from making a forecast to the row it is for"),
        "cases": Term("A case", "is one series or period, with its own training and test"),
        "[Vv]alidation": Term("Validation", "uses rows of the training period, never the test"),
        "±": Term("±", "gives the standard deviation over repeats with other seeds"),
        "significant(?:ly)?": _SIGNIFICANT,
        "DM": Term("DM", "is the Diebold-Mariano statistic; below 0 it favours the method"),
        r"p(?= [(<=])": Term(
            "p",
            "is the chance of such a difference between equally good methods, with Holm's "
            "correction for testing several",
        ),
        "PICP|[Cc]overage": Term("PICP", "or coverage is the share of outcomes in the interval"),
        "PINAW": Term("PINAW", "is the interval's mean width as a share of the power's range"),
        "PIRD": Term(
            "PIRD", "is how far the missed values lie outside the interval, for its width"
        ),
        "CWC": Term("CWC", "is PINAW with a steep penalty for too little coverage"),
        "Winkler": Term(
            "Winkler's score", "adds an interval's width and its misses; lower is better"
        ),
        "[Pp]inball": Term("The pinball loss", "is the quantiles' mean error; lower is better"),
        r"P\d+": Term(
            "P10", "is the quantile that the power stays below in 10% of rows, and so on"
        ),
    }


OPTIMIZER_TERMS = {
    "plain": Term("A plain function", "is as published, mostly with its optimum at the centre"),
    "shifted": Term("A shifted function", "has its optimum moved away, as a real problem has"),
    "evaluations": Term("An evaluation", "is one call of the function; all get the same number"),
    "error": Term("The error", "is the best value found, less the function's true minimum"),
    "IGD": Term("IGD", "is the mean distance from the true front to the nearest point found"),
    "hypervolume": Term("The hypervolume", "is the space that a front dominates; more is better"),
    "mean rank": Term("A mean rank", "is the mean place over the functions; 1 is best"),
    "Friedman's": Term("Friedman's test", "asks whether the ranks differ by more than chance"),
    "Wilcoxon's": Term("Wilcoxon's test", "compares two optimizers on one function, run by run"),
    "significant(?:ly)?": _SIGNIFICANT,
    r"p(?= [<=])": Term("p", "is the chance of such a difference between equally good methods"),
}


class Glossary:
    """Finds the terms that a text uses, so that a report explains just those."""

    def __init__(self, terms: Mapping[str, Term] | None = None) -> None:
        self._terms = dict(terms or {})
        self._explained: set[Term] = set()

    def of(self, texts: Iterable[str]) -> list[Term]:
        """Return the terms in these texts, and those that their meanings use."""
        found = self._in(" | ".join(texts))
        return list(dict.fromkeys([*found, *self._in(" | ".join(t.meaning for t in found))]))

    def for_experts(self, texts: Iterable[str]) -> list[Term]:
        """Return the terms that a journal's reader may not know, or may define differently."""
        return [term for term in self._in(" | ".join(texts)) if term.name not in _WELL_KNOWN]

    def new(self, texts: Iterable[str]) -> list[Term]:
        """Return the terms in these texts that no earlier call has returned."""
        found = [term for term in self.of(texts) if term not in self._explained]
        self._explained.update(found)
        return found

    def _in(self, text: str) -> list[Term]:
        places = {
            term: match.start()
            for pattern, term in self._terms.items()
            if (match := re.search(rf"(?<![\w-])(?:{pattern})(?![\w-])", text))
        }
        return sorted(places, key=places.__getitem__)
