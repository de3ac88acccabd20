"""A run's result in plain words: how its main method did, and which true forecast is best."""

import pandas as pd

from windcli.core.text import listed
from windcli.metrics.point import mean_gain
from windcli.reports.metric_columns import METRIC_FORMATS
from windcli.reports.tables.pairwise import tally
from windcli.reports.tables.scores import beyond_persistence
from windcli.reports.tables.significance import interval, p_phrase
from windcli.results.averages import averages, overall_error, ranking
from windcli.results.outline import PERSISTENCE, Outline
from windcli.results.pair_tests import ONE_REPEAT, TOO_SHORT
from windcli.results.tables import Results

_NAMED = 4
_CHANCE = " (not significant)"
_WHY = {
    "concurrent": "reads values that are measured only at the target time",
    "later_rows": "reads the inputs of later forecasts",
    "whole_series": "decomposes a series that includes the future",
}
_PLACES = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")


def answer(results: Results) -> list[str]:
    """Return the result as sentences: the headline first, and a line for each total last."""
    farms, *totals = results.series_and_totals
    return [*_answer(farms), *map(_of_total, totals)]


def _of_total(total: Results) -> str:
    outline, means = total.outline, averages(total, total.outline.groups)
    ((label, case),) = outline.cases.items()
    subject, main = f"In the total {label}, of {len(case['members'])} series", outline.reference
    if main not in outline.methods:
        return f"{subject}, {main} has no score."
    own, level = means.loc[main], outline.methods[main]["level"]
    lines = [f"{subject}, {outline.marked(main)} has {_errors(main, means, outline)}."]
    lines += _best_baseline(total, means, bool(outline.reasons[main]), [])
    if level and pd.notna(own.get("picp")):
        lines.append(f"Its {100 * level:g}% interval covers {own['picp']:.1%}.")
    return " ".join([*lines, *_money(main, means, outline)])


def _answer(results: Results) -> list[str]:
    """Compare the reference with the methods that, like it, do or do not look ahead."""
    outline, means = results.outline, averages(results, results.outline.groups)
    true, ahead = ranking(results, overall_error(means).dropna())
    main, best = outline.reference, _best_true(results, means, true)
    if main is None or main not in (*true, *ahead):
        return [*best, *_best_bands(means.loc[true], outline)]
    side = ahead if main in ahead else true
    entrants = [method for method in side if method == main or _competes(method, outline)]
    band = _own_band(main, means.loc[entrants], outline)
    errors = _errors(main, means, outline)
    against = [*_rivals(results, entrants), *_best_baseline(results, means, main in ahead, true)]
    if len(entrants) > 1:
        rank = f"ranks {_place(entrants.index(main))} of {len(entrants)} methods"
        rank += " (baselines aside)" * bool(outline.baselines)
        lines = [f"{outline.marked(main)} {rank}, with {errors}{_on_average(outline)}.", *against]
    elif true[:1] == [main] and main != PERSISTENCE and not beyond_persistence(results):
        lines, best = [*best, f"It has {errors}.", *against], []
    else:
        lines = [f"{outline.marked(main)} has {errors}{_on_average(outline)}.", *against]
    lines += [*_parts(results), *_money(main, means, outline), *_fallbacks(results, main)]
    lines = [*band, *lines] if _is_about_bands(outline, main) else [*lines, *band]
    if main in ahead:
        why = [_WHY[reason] for reason in outline.reasons[main].split(", ") if reason in _WHY]
        best[0] = f"{main} is no forecast: it {listed(why) or 'looks ahead'}. {best[0]}"
    else:
        best += _gain_of_looking_ahead(results, [m for m in ahead if _competes(m, outline)])
    return [*lines, *best, *_best_bands(means.loc[true], outline, main if band else None)]


def _is_about_bands(outline: Outline, main: str) -> bool:
    """Return whether the method is trained for its interval, with the middle as its point."""
    intervals = outline.methods[main].get("settings", {}).get("intervals") or {}
    return intervals.get("name") == "lube"


def _competes(method: str, outline: Outline) -> bool:
    return method not in outline.baselines and outline.methods[method]["role"] != "ablation"


def _place(index: int) -> str:
    return _PLACES[index] if index < len(_PLACES) else f"number {index + 1}"


def _on_average(outline: Outline) -> str:
    return f", on average over {outline.extent}" if outline.extent else ""


def _errors(method: str, means: pd.DataFrame, outline: Outline) -> str:
    """Describe the RMSE and MAE in % of capacity, and in the power's unit if the cases share it."""
    own, scale = means.loc[method], outline.worded("capacity")
    if not outline.one_scale:
        return f"an RMSE of {own['nrmse']:.2f}% of {scale} and an MAE of {own['nmae']:.2f}%"
    spec = "," + METRIC_FORMATS["rmse"].spec(own["rmse"], means["rmse"].median())
    rmse, mae = (f"{own[name]:{spec}} {outline.unit()}".strip() for name in ("rmse", "mae"))
    return (
        f"an RMSE of {rmse} ({own['nrmse']:.2f}% of {scale}) and an MAE of {mae} "
        f"({own['nmae']:.2f}%)"
    )


def _amount(gain: float, lower: str = "lower", higher: str = "higher") -> str:
    return f"{abs(gain):.{1 if abs(gain) >= 0.1 else 2}f}% {lower if gain >= 0 else higher}"


def _comparison_text(tests: pd.DataFrame, than: str = "") -> str:
    """Return a text such as `3.1% lower (significant)`, from the tests of one pair."""
    gain, verdicts, count = mean_gain(tests["rmse_gain"]), tally(tests), len(tests)
    if pd.isna(gain):
        return f"not known to be lower{than}"
    same, other = ("better", "worse") if gain >= 0 else ("worse", "better")
    if (tests["untested"] != "").all():
        remark = "too few rows to test" if verdicts[TOO_SHORT] else "not tested: one repeat"
    elif not verdicts[same]:
        remark = "not significant"
    else:
        remark = "significant" + f" in {_share(verdicts[same], count)} tests" * (count > 1)
    if verdicts[other]:
        remark += f"; significantly {other} in {verdicts[other]}"
    return f"{_amount(gain)}{than} ({remark})"


def _share(part: int, count: int) -> str:
    words = {0: f"none of the {count}", count: "both" if count == 2 else f"all {count}"}
    return words.get(part, f"{part} of the {count}")


def _against(results: Results, rival: str, than: str = "") -> str:
    return _comparison_text(results.pairwise[results.pairwise["rival"] == rival], than)


def _rivals(results: Results, entrants: list[str]) -> list[str]:
    """Describe the reference's RMSE against that of its strongest rivals."""
    outline = results.outline
    rivals = [method for method in entrants if method != outline.reference]
    parts = [_against(results, m, f" than that of {outline.marked(m)}") for m in rivals[:_NAMED]]
    rest = ""
    if len(parts) > 1 and all(part.endswith(_CHANCE) for part in parts):
        parts = [part.removesuffix(_CHANCE) for part in parts]
        rest = " None of these differences is significant."
    rest += " The other rivals rank below these." * (len(rivals) > _NAMED)
    return [f"Its RMSE is {listed(parts)}.{rest}"] if parts else []


def _best_baseline(
    results: Results, means: pd.DataFrame, ahead: bool, true: list[str]
) -> list[str]:
    outline, tested = results.outline, set(results.pairwise["rival"])
    fair = [m for m in outline.baselines if m in tested and (ahead or not outline.reasons[m])]
    if (errors := overall_error(means)[fair].dropna()).empty:
        return []
    best = errors.idxmin()
    if best == PERSISTENCE and true[:1] == [outline.reference]:
        return []
    comparison = _against(results, best)
    return [f"Against the best baseline, {outline.marked(best)}, its RMSE is {comparison}."]


def _parts(results: Results) -> list[str]:
    tests = results.ablation[results.ablation["method"] == results.outline.reference]
    parts = [
        _comparison_text(own, f" than without {part}")
        for part, own in tests.groupby("without", sort=False)
    ]
    return [f"Its RMSE is {listed(parts)}."] if parts else []


def _money(method: str, means: pd.DataFrame, outline: Outline) -> list[str]:
    if "cost" not in means or pd.isna(cost := means["cost"][method]):
        return []
    own = means.loc[method]
    line = f"Its imbalance of {own['imbalance_mwh']:,.0f} MWh costs {cost:,.0f}"
    line += f"{_on_average(outline)}."
    if saved := own["cost_forecast"] - cost:
        change = f"{abs(saved):,.0f} {'less' if saved > 0 else 'more'}"
        line += f" That is {change} than if the plain forecast had been bid."
    return [line]


def _fallbacks(results: Results, method: str) -> list[str]:
    models = results.outline.methods[method].get("settings", {}).get("fallback", ())
    if not models:
        return []
    table = results.forecasts
    sources = table.loc[results.scored & (table["method"] == method), "source"]
    shares = sources.value_counts(normalize=True)
    made = [f"{own['name']} made {shares.get(own['name'], 0):.1%}" for own in models]
    return [f"As a fallback, {listed(made)} of its scored rows."]


def _gain_of_looking_ahead(results: Results, ahead: list[str]) -> list[str]:
    outline, tests = results.outline, results.pairwise
    own = tests[tests["rival"].isin(ahead[:1])]
    gain = mean_gain(100 * (1 - own["rival_rmse"] / own["rmse"]))
    if not gain > 0:
        return []
    return [
        f"{outline.marked(ahead[0])} has an RMSE {_amount(gain, 'below')} that of "
        f"{outline.reference}, but it looks ahead, so it is no forecast."
    ]


def _best_true(results: Results, means: pd.DataFrame, true: list[str]) -> list[str]:
    outline = results.outline
    if not true:
        return ["No true forecast has a score on all rows, so none is named the best."]
    best, on_average = true[0], _on_average(outline)
    tests = results.significance
    tests = tests[(tests["method"] == best) & (tests["baseline"] == PERSISTENCE)]
    named = f"The best true forecast is {best}"
    if best in outline.unaudited:
        named = f"The best forecast is {best} (not audited)"
    if best == PERSISTENCE:
        line = f"The best true forecast is persistence: no other has a lower RMSE{on_average}."
    elif tests.empty or pd.isna(gain := means["skill"][best]):
        error = f"{means['nrmse'][best]:.2f}% of {outline.worded('capacity')}"
        line = f"{named}, with an RMSE of {error}{on_average}."
    else:
        amount = _amount(gain, "below", "above")
        line = f"{named}: its RMSE is {amount} that of persistence"
        return [f"{line}{on_average}. {_significance(tests)}"]
    return [line]


def _significance(tests: pd.DataFrame) -> str:
    verdicts = tally(tests)
    if (tests["untested"] != "").all():
        lack = (
            "one repeat" if verdicts[ONE_REPEAT] else f"under {tests['times_needed'].min():,} rows"
        )
        return f"With {lack}, nothing can be said of its significance."
    if len(tests) == 1:
        test = tests.iloc[0]
        word = "not significant" if verdicts["not significant"] else "significant"
        ends = interval(test["skill_low"], test["skill_high"]).text
        span = f"; {100 * test['confidence']:.4g}% interval of the skill: {ends}%" if ends else ""
        return f"The difference is {word} ({p_phrase(test['p_holm'])}{span})."
    worse = f", and it is significantly worse in {verdicts['worse']}" if verdicts["worse"] else ""
    return f"The gain is significant in {_share(verdicts['better'], len(tests))} tests{worse}."


def _own_band(main: str, entrants: pd.DataFrame, outline: Outline) -> list[str]:
    """Describe the main method's interval, if it has rivals or looks ahead.

    Otherwise the line about the best interval already covers it.
    """
    level = outline.methods[main]["level"]
    if not level or "winkler" not in entrants:
        return []
    peers = entrants[[outline.methods[method]["level"] == level for method in entrants.index]]
    if len(peers) < 2 and not outline.reasons[main]:
        return []
    order, own = list(peers.sort_values(["short", "winkler"]).index), peers.loc[main]
    rank = f", and ranks {_place(order.index(main))} of {len(order)}" * (len(order) > 1)
    behind = f", behind {listed([*map(outline.marked, order[: order.index(main)])], 3)}"
    return [
        f"The {100 * level:g}% interval of {outline.marked(main)} covers {own['picp']:.1%}, has a "
        f"Winkler score of {own['winkler']:.3f}{rank}{behind * (order[0] != main)}."
    ]


def _best_bands(means: pd.DataFrame, outline: Outline, told: str | None = None) -> list[str]:
    """Name the best intervals and quantiles, unless the interval is that of the method `told`."""
    lines = []
    if "winkler" in means:
        kept = means[~means["short"]].dropna(subset="winkler")
        for level, own in kept.groupby(lambda method: outline.methods[method]["level"]):
            best = own.loc[own["winkler"].idxmin()]
            if best.name == told:
                continue
            lines.append(
                f"The best {_true_if_audited(best.name, outline)}{100 * level:g}% interval is that "
                f"of {best.name}: it covers "
                f"{best['picp']:.1%}, with a Winkler score of {best['winkler']:.3f}."
            )
    if "pinball" in means and len(losses := means["pinball"].dropna()):
        lines.append(
            f"The best {_true_if_audited(losses.idxmin(), outline)}quantiles are those of "
            f"{losses.idxmin()}, with a pinball loss of {losses.min():.5f}."
        )
    return lines


def _true_if_audited(method: str, outline: Outline) -> str:
    return "" if method in outline.unaudited else "true "
