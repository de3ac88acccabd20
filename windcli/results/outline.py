"""What a run holds, and what its methods, cases and horizons are called."""

import re
from collections.abc import Iterable
from datetime import timedelta
from typing import Any, NamedTuple, TypeVar

import pandas as pd

from windcli.core.durations import format_duration
from windcli.core.text import counted
from windcli.results.facts import CaseFacts, MethodFacts, RunFacts

PERSISTENCE = "persistence"
POWER_CURVE = "power_curve"
CLIMATOLOGY = "climatology"
MARK = "†"
_RANDOM_IN_OLD_FORMATS = (
    "elm",
    "rbf",
    "bp",
    "wnn",
    "auto",
    "lstm",
    "gru",
    "tcn",
    "transformer",
    "dlinear",
)
Entry = TypeVar("Entry", CaseFacts, MethodFacts)


class Group(NamedTuple):
    """The rows on which methods are compared. No horizon means that the horizons are pooled."""

    case: str
    horizon: int | None

    @classmethod
    def of(cls, case: str, horizon: Any) -> "Group":
        return cls(case, None if pd.isna(horizon) else int(horizon))

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        horizons = table["horizon"].fillna(0)
        return table[(table["case"] == self.case) & (horizons == (self.horizon or 0))]


class Outline:
    """A run's scored methods, cases and horizons, with the names that reports give them."""

    def __init__(self, summary: pd.DataFrame, info: RunFacts) -> None:
        scored = summary[summary["n"] > 0]
        self.groups = list(dict.fromkeys(map(Group.of, scored["case"], scored["horizon"])))
        self.horizons = sorted({group.horizon for group in self.groups if group.horizon})
        self.cases = _present(info["cases"], scored["case"])
        self.methods = _present(info["methods"], scored["method"])
        self.reasons = dict.fromkeys(self.methods, "")
        for method, reasons in zip(scored["method"], scored["look_ahead"], strict=True):
            self.reasons[method] = max(self.reasons[method], reasons, key=len)
        self.baselines = [
            label
            for label, method in self.methods.items()
            if method["role"] == "baseline" or label in (PERSISTENCE, POWER_CURVE)
        ]
        self.unaudited = [
            label
            for label, method in self.methods.items()
            if not method.get("audited", info["kind"] != "score" or method["role"] == "baseline")
            and not self.reasons[label]
        ]
        self.pretrained = [label for label, own in self.methods.items() if own.get("pretrained")]
        self.labels = [method["label"] for method in info["methods"]]
        main = [label for label, method in self.methods.items() if method["role"] == "main"]
        self.reference = info.get("reference") or next(iter(main), None)
        """The method that is tested against each rival. If it failed, it is not in `methods`."""

    def marked(self, method: str) -> str:
        """Return the label to show to people, with a dagger if the method looks ahead."""
        return f"{method} {MARK}" if self.reasons[method] else method

    def is_random(self, method: str) -> bool:
        facts = self.methods[method]
        if "random" in facts:
            return facts["random"]
        # Formats 1 and 2 do not say, and the settings tell it for the built-in components.
        settings = facts.get("settings") or {}
        tuned = settings.get("optimizer") or settings.get("search")
        return bool(tuned or settings.get("model", {}).get("name") in _RANDOM_IN_OLD_FORMATS)

    def ahead(self, group: Group) -> float:
        """Return a horizon's length in seconds, or in steps if the case has no times."""
        return (group.horizon or 0) * (self.cases[group.case]["step_seconds"] or 1)

    @property
    def by_horizon(self) -> dict[str, list[Group]]:
        """The groups of each horizon, from the nearest.

        Cases are matched by duration, not by steps.
        """
        found: dict[str, list[Group]] = {}
        for group in sorted(self.groups, key=self.ahead):
            if group.horizon:
                found.setdefault(self.duration(group.horizon, group.case), []).append(group)
        return found

    def is_other_band(self, method: str) -> bool:
        """Return whether it is another method's forecast with another level of interval."""
        baselines = f"{PERSISTENCE}|{POWER_CURVE}|{CLIMATOLOGY}"
        return "band_of" in self.methods[method] or bool(
            re.fullmatch(rf"({baselines}) [\d.]+%", method)
        )

    def apart(self, methods: Iterable[str]) -> list[list[str]]:
        """Split the methods into the causal ones and those that look ahead."""
        labels = list(methods)
        return [[m for m in labels if bool(self.reasons[m]) == ahead] for ahead in (False, True)]

    def levels(self, methods: Iterable[str]) -> set[float]:
        return {level for method in methods if (level := self.methods[method]["level"])}

    def unit(self, case: str | None = None) -> str:
        units = {info["unit"] for label, info in self.cases.items() if case in (None, label)}
        return units.pop() if len(units) == 1 else ""

    def worded(self, text: str, case: str | None = None) -> str:
        """Reword a text about the power and its capacity for a run that has another `target`."""
        names = {
            info.get("quantity") for label, info in self.cases.items() if case in (None, label)
        }
        if not any(names):
            return text
        name, scale = "target", "capacity or training maximum"
        if all(names):
            name, scale = str(names.pop()) if len(names) == 1 else name, "the training maximum"
        words = {"power": name, "Power": name[0].upper() + name[1:], "capacity": scale}
        return re.sub(r"\b(power|Power|capacity)\b(?! curve)", lambda word: words[word[0]], text)

    def with_unit(self, name: str, case: str | None = None) -> str:
        return f"{name} ({unit})" if (unit := self.unit(case)) else name

    @property
    def one_scale(self) -> bool:
        """Whether errors in the power's own unit can be averaged over the cases."""
        scales = {(case["unit"], case["capacity"]) for case in self.cases.values()}
        return len(self.cases) == 1 or (len(scales) == 1 and scales.pop()[1] is not None)

    def duration(self, horizon: int, case: str | None = None) -> str:
        """Return a horizon as `30min`, or as `3 steps` if the steps have no one length."""
        steps = {info["step_seconds"] for key, info in self.cases.items() if case in (None, key)}
        if len(steps) == 1 and (seconds := steps.pop()):
            return format_duration(timedelta(seconds=seconds * horizon))
        return counted(horizon, "step")

    def title(self, group: Group) -> str:
        ahead = f"{self.duration(group.horizon, group.case)} ahead" if group.horizon else ""
        if list(self.cases) == ["all"]:
            return ahead or "All leads pooled"
        case = f"Case {group.case}" if group.case.isdecimal() else group.case
        return f"{case}, {ahead}" if ahead else case

    @property
    def extent(self) -> str:
        """A text such as `2 cases and 4 horizons`, which is empty if there is one of each."""
        counts = {"case": len(self.cases), "horizon": len(self.by_horizon)}
        return " and ".join(counted(count, noun) for noun, count in counts.items() if count > 1)


def _present(entries: list[Entry], labels: pd.Series) -> dict[str, Entry]:
    known = set(labels)
    return {entry["label"]: entry for entry in entries if entry["label"] in known}
