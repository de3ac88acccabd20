"""Conditions such as `skill>0`, which a script can make a run depend on."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from windcli.core.errors import InputError, suggest
from windcli.core.shell import quoted
from windcli.results.gaps import with_gaps_filled
from windcli.results.scores import METRICS
from windcli.results.tables import Results

_COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    ">=": operator.ge,
    "<=": operator.le,
    "==": operator.eq,
    ">": operator.gt,
    "<": operator.lt,
}
_GAINS = ("rmse_gain", "mae_gain", "mape_gain")


@dataclass(frozen=True)
class Requirement:
    text: str
    metric: str
    comparison: str
    bound: float

    @classmethod
    def parse(cls, text: str) -> "Requirement":
        number = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
        match = re.fullmatch(rf"\s*(\w+)\s*({'|'.join(_COMPARISONS)})\s*({number})\s*", text)
        if not match:
            raise InputError(
                f"--require {text}: write a metric, a comparison and a number, in quotes, "
                f"as in --require {quoted('skill>0')}."
            )
        if match[1] not in (known := (*METRICS, *_GAINS)):
            raise InputError(f"--require {text}: unknown metric. {suggest(match[1], known)}")
        return cls(text, match[1], match[2], float(match[3]))

    def judge(self, results: Results) -> list[dict[str, Any]]:
        """Return a verdict on the main method's mean in each case and horizon.

        A missing score fails.

        A gain is that of the reference, and has a verdict for each rival. For scored files, the
        condition must also hold once each method's gaps are filled with persistence. A verdict that
        fails only then has `gaps_filled` set.
        """
        verdicts = self._verdicts(results)
        filled = with_gaps_filled(results) if results.info["kind"] == "score" else None
        if filled is None or self.metric == "n":
            return verdicts
        failed = {_subject(each): each for each in self._verdicts(filled) if not each["met"]}
        return [
            failed[_subject(each)] | {"gaps_filled": True}
            if each["met"] and _subject(each) in failed
            else each
            for each in verdicts
        ]

    def _verdicts(self, results: Results) -> list[dict[str, Any]]:
        main = [method["label"] for method in results.info["methods"] if method["role"] == "main"]
        table = results.summary[results.summary["method"].isin(main)]
        if self.metric in _GAINS:
            table = results.pairwise
        verdicts = []
        for row in table.to_dict("records"):
            value = None if pd.isna(row.get(self.metric)) else float(row[self.metric])
            verdicts.append(
                {
                    "requirement": self.text,
                    "case": row["case"],
                    "method": row["method"],
                    "horizon": row["horizon"],
                    "value": value,
                    "met": value is not None and _COMPARISONS[self.comparison](value, self.bound),
                }
                | ({"rival": row["rival"]} if "rival" in row else {})
            )
        return verdicts


def _subject(verdict: dict[str, Any]) -> tuple[str, ...]:
    return tuple(str(verdict.get(key)) for key in ("case", "method", "horizon", "rival"))
