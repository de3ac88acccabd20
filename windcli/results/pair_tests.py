"""Tests of one method against another. A pair has one verdict, whichever table shows it."""

from functools import cached_property
from typing import Any

import numpy as np

from windcli.core.arrays import Indexes, Mask
from windcli.metrics.point import rmse, skill
from windcli.metrics.ranks import ALPHA, holm, holm_level
from windcli.metrics.significance import (
    DieboldMariano,
    Losses,
    Timeline,
    diebold_mariano,
    rows_needed,
    skill_interval,
)
from windcli.results.aligned import Aligned
from windcli.results.outline import PERSISTENCE, Group, Outline

TOO_SHORT, ONE_REPEAT = "too few rows", "one repeat"
_LARGEST_FAMILY = 40
"""Larger families get Bonferroni's correction, since Holm's would need a test of every pair."""


class PairTests:
    """The tests within one case and horizon."""

    def __init__(self, group: Group, rows: Aligned, outline: Outline) -> None:
        self._group, self.rows, self._outline = group, rows, outline
        self.methods = [
            label
            for label in outline.methods
            if label in rows.rows and not outline.is_other_band(label)
        ]
        self._tests: dict[frozenset[str], float] = {}
        self._whole: dict[str, Losses] = {}

    def record(self, method: str, rival: str) -> dict[str, Any]:
        """Return the row of a table, with an interval that agrees with the verdict."""
        both, test = self.rows.has(method, rival), self._test(method, rival)
        p_holm, alpha = self._corrected(method, rival)
        errors = [self.rows.errors(label).compress(both, axis=1) for label in (method, rival)]
        gain = skill(*(float(np.mean([*map(rmse, own)])) for own in errors))
        low = high = np.nan
        timeline = self._timeline(both, method, rival)
        if not np.isnan(test.p_value):
            own, other = (self._losses(label, both, timeline) for label in (method, rival))
            low, high = skill_interval(own, other, test, alpha)
            # The test is of the repeats' mean loss, and the skill of their mean RMSE. The interval
            # spans both, as far as the verdict allows.
            gap = gain - skill(*(float(np.sqrt(each.by_time.mean())) for each in (own, other)))
            low = low + min(gap, 0) if low <= 0 or low + gap > 0 else low
            high = min(high + max(gap, 0), 100) if high >= 0 or high + gap < 0 else high
        short = len(timeline.starts) < rows_needed(timeline.longest_lead)
        return {
            **self._group._asdict(),
            **vars(test),
            "method": method,
            "rival": rival,
            "n": int(both.sum()),
            "skill": gain,
            "skill_low": low,
            "skill_high": high,
            "p_holm": p_holm,
            "confidence": 1 - alpha,
            "untested": TOO_SHORT if short else ONE_REPEAT * bool(np.isnan(test.p_value)),
            "times_needed": rows_needed(timeline.longest_lead),
        }

    def _corrected(self, method: str, rival: str) -> tuple[float, float]:
        """Return Holm's p, and the level at which the pair is judged.

        A baseline's family is its tests against the methods. Two methods are judged both among
        the first one's rivals and among the second one's, and the stricter verdict stands.
        """
        sides = [(method, rival), (rival, method)]
        sides = [own for own in sides if own[0] == PERSISTENCE] or sides
        sides = [own for own in sides if own[0] in self._outline.baselines] or sides
        found = []
        for anchor, other in sides:
            family = list(dict.fromkeys([other, *self._family(anchor, other)]))
            few = len(family) <= _LARGEST_FAMILY or anchor in self._outline.baselines
            p_values = [self._p_value(anchor, m) if few or m == other else 1 for m in family]
            adjusted = holm(p_values)
            found.append((float(adjusted[0]), holm_level(adjusted, ALPHA)))
        return max(p_holm for p_holm, _ in found), min(alpha for _, alpha in found)

    def _family(self, anchor: str, other: str) -> list[str]:
        """Return the methods whose tests against `anchor` are corrected with that of `other`."""
        outline = self._outline

        def kind(label: str) -> tuple[bool, bool]:
            is_baseline = anchor != PERSISTENCE and label in outline.baselines
            return bool(outline.reasons[label]), is_baseline

        return [label for label in self.methods if label != anchor and kind(label) == kind(other)]

    def _p_value(self, method: str, rival: str) -> float:
        if (pair := frozenset((method, rival))) not in self._tests:
            self._tests[pair] = self._test(method, rival).p_value
        return self._tests[pair]

    def _test(self, method: str, rival: str) -> DieboldMariano:
        both = self.rows.has(method, rival)
        lone = (self._outline.is_random(m) and len(self.rows.rows[m]) < 2 for m in (method, rival))
        if any(lone) or not both.any():
            return DieboldMariano(np.nan, np.nan, 0)
        timeline = self._timeline(both, method, rival)
        own, other = (self._losses(label, both, timeline) for label in (method, rival))
        return diebold_mariano(own, other, timeline.longest_lead)

    def _losses(self, method: str, both: Mask, timeline: Timeline) -> Losses:
        if not both.all():
            return Losses.of(timeline.totals(self.rows.errors(method).compress(both, axis=1) ** 2))
        if method not in self._whole:
            self._whole[method] = Losses.of(timeline.totals(self.rows.errors(method) ** 2))
        return self._whole[method]

    def _timeline(self, both: Mask, method: str, rival: str) -> Timeline:
        if self._group.horizon:
            return Timeline(np.arange(both.sum()), self._group.horizon)
        origins = np.minimum(self._origins[method], self._origins[rival])
        return Timeline.of(self.rows.times[both], origins[both])

    @cached_property
    def _origins(self) -> dict[str, Indexes]:
        return {method: self.rows.origins(method) for method in self.rows.rows}
