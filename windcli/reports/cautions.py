"""What limits a run's result, in plain words."""

from windcli.core.text import counted, listed
from windcli.reports.tables.effort import optimizers_of
from windcli.reports.tables.scores import SHORT, may_have_seen, not_audited
from windcli.reports.tables.significance import lacking_verdicts
from windcli.results.outline import MARK
from windcli.results.tables import Results

_REASONS = {
    "concurrent": "Concurrent inputs make this a power curve fit and no forecast. Looking ahead "
    "to values at the target time: {}.",
    "whole_series": "Decomposing the whole series puts later values into the inputs, so these "
    "scores cannot be had in operation. Looking ahead this way: {}.",
    "later_rows": "A forecast changed when the rows after it were taken away, so the model reads "
    "later inputs. Looking ahead this way: {}.",
    "in_sample": "Forecasts of rows that a model was trained on look ahead: {}.",
}
# Sweeping these keys is no tuning: they compare protocols or data, and no one picks the best.
_NOT_TUNING_KEYS = ("decomposition.protocol", "dataset.series")


def _unequal_tuning(results: Results) -> list[str]:
    outline = results.outline
    rivals = {
        label: bool(optimizers_of(method))
        for label, method in outline.methods.items()
        if "settings" in method and label not in outline.baselines and method["role"] != "ablation"
    }
    tuned, plain = ([label for label in rivals if rivals[label] == own] for own in (True, False))
    if not (tuned and plain):
        return []
    return [f"Only some methods were tuned: {listed(tuned)}. Not tuned: {listed(plain)}."]


def warnings(results: Results) -> list[str]:
    """Return a sentence on each thing that limits the result, such as look-ahead."""
    outline, summary = results.outline, results.summary
    methods_by_reason: dict[str, list[str]] = {}
    for method, reasons in outline.reasons.items():
        for reason in filter(None, reasons.split(", ")):
            methods_by_reason.setdefault(reason, []).append(method)
    lines = [
        f"{MARK} {_REASONS.get(reason, 'Marked as looking ahead: {}.').format(listed(methods))}"
        for reason, methods in methods_by_reason.items()
    ]
    lines += [not_audited(outline)] * bool(outline.unaudited)
    lines += [may_have_seen(outline.pretrained)] * bool(outline.pretrained)
    lines += lacking_verdicts(results.significance, results.pairwise, results.ablation)
    lines += _unequal_tuning(results)
    if "picp" in summary and len(short := summary[summary["short_coverage"]]):
        worst = short.sort_values("picp").drop_duplicates("method")
        named = [
            f"{row.method} ({row.picp:.1%} for {100 * row.level:g}%)" for row in worst.itertuples()
        ]
        where = " in some case or horizon" if len(outline.groups) > 1 else ""
        lines.append(
            f"{SHORT} Clearly short of the nominal coverage{where}: {listed(named)}. "
            "An interval that is narrow because it misses is not named the best."
        )
    if cleaned := [label for label, case in outline.cases.items() if case["test_cleaned"]]:
        where = f" of {listed(cleaned)}" if len(outline.cases) > 1 else ""
        lines.append(
            f"Cleaning left flagged test rows out of the scores{where}, which flatters them."
        )
    entries = [*outline.methods.values(), *outline.cases.values()]
    keys = dict.fromkeys(key for entry in entries for key in entry["swept"])
    if swept := [key for key in keys if key not in _NOT_TUNING_KEYS]:
        lines.append(
            f"This run sweeps {listed(swept)}. Picking its best row is tuning on the test period, "
            "which flatters that score. To choose a setting, use the config key 'search', which "
            "scores its candidates on validation rows."
        )
    if failures := results.info.get("failures"):
        lines.append(f"{counted(len(failures), 'task')} failed, so some scores are missing.")
    return lines
