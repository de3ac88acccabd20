"""What was spent on each method: its search, its budget, its parameters and its time."""

from typing import Any

from windcli.core.text import value_text
from windcli.reports.render.table import Cell, Table, number
from windcli.results.facts import MethodFacts
from windcli.results.tables import Results

_NOTE = (
    "A budget counts the candidates that are tried for one fit. The parameters are the model's "
    "settings before any search. The seconds are those of one repeat over all cases and horizons, "
    "without a search and without decompositions, which methods share."
)


def effort_tables(results: Results) -> list[Table]:
    outline, timings = results.outline, results.timings
    if timings.empty:
        return []
    seconds = timings.groupby(["method", "repeat"])["seconds"].sum().groupby("method").mean()
    weights = {
        task["method"]: facts["parameters"]
        for task in results.info["tasks"]
        for facts in task.get("facts", ())
        if isinstance(facts.get("parameters"), int)
    }
    rows = []
    for label, method in outline.methods.items():
        model = method.get("settings", {}).get("model", {})
        parameters = [f"{key} {value_text(own)}" for key, own in model.items() if _is_set(key, own)]
        parameters += [f"{weights[label]:,} weights"] if label in weights else []
        searches = optimizers_of(method)
        rows.append(
            [
                Cell(outline.marked(label)),
                Cell("; ".join(f"{own['name']} for {what}" for what, own in searches) or "none"),
                number(sum(own["evaluations"] for _, own in searches), ",.0f"),
                Cell(", ".join(parameters)),
                number(seconds.get(label, float("nan")), ",.1f"),
            ]
        )
    header = ["Method", "Search", "Budget", "Parameters", "Seconds"]
    return [Table("What was spent on each method", header, [rows], [_NOTE], "effort")]


def optimizers_of(method: MethodFacts) -> list[tuple[str, dict[str, Any]]]:
    """Return what is tuned, each with the settings of its optimizer."""
    settings, found = method.get("settings", {}), []
    if search := settings.get("search"):
        found.append((", ".join(search["space"]) or "the model's settings", search["optimizer"]))
    if optimizer := settings.get("optimizer"):
        found.append(("the model", optimizer))
    return found


def _is_set(key: str, value: Any) -> bool:
    return key != "name" and value not in (None, {}, [])
