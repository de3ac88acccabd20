"""From the series' backtests to those of the totals, and to the sample paths."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from windcli.core.text import counted, listed
from windcli.forecasting.backtest import BacktestResult
from windcli.forecasting.columns import ForecastColumns
from windcli.forecasting.totals import total_of
from windcli.metrics.paths import crps_of_paths, energy_scores
from windcli.results.forecast_table import scenario_part, stack, with_zone
from windcli.workflows.run.cases import Case
from windcli.workflows.run.plan import Plan, Planned
from windcli.workflows.run.result_tables import Finished


def by_series(
    plan: Plan, ended: Iterable[tuple[Planned, list[BacktestResult], float]]
) -> list[Finished]:
    """Return each task's results by case. The cases of a global backtest share its seconds."""
    parts, cases = [], {(id(case.settings), case.series): case for case in plan.cases}
    for planned, results, seconds in ended:
        for series, result in zip(planned.backtest.labels, results, strict=True):
            if (case := cases.get((id(planned.case.settings), series))) and len(result.forecasts):
                parts.append(Finished(replace(planned, case=case), result, seconds / len(results)))
    places = {case: place for place, case in enumerate(plan.cases)}
    return sorted(parts, key=lambda each: places[each.planned.case])


def totals(plan: Plan, finished: Sequence[Finished]) -> list[Finished]:
    """Return the totals' forecasts, for each method that has finished on all their members."""
    by_slot, found = {each.planned.slot: each for each in finished}, []
    for total in plan.totals:
        for first in (each for each in finished if each.planned.case is total.members[0]):
            slots = [(case.label, *first.planned.slot[1:]) for case in total.members]
            if all(slot in by_slot for slot in slots):
                members = {slot[0]: by_slot[slot].result.forecasts for slot in slots}
                summed = total_of(members, first.planned.backtest.method)
                if len(summed):
                    planned = replace(first.planned, case=total)
                    found.append(Finished(planned, BacktestResult.without_fits(summed), 0.0))
    return found


def total_notes(plan: Plan, finished: Sequence[Finished]) -> Iterator[str]:
    """Say which members cost a total its rows."""
    main = plan.study.variants[0]
    measured: dict[Case, int] = defaultdict(int)
    for each in finished:
        if each.planned.variant is main and each.planned.backtest.repeat == 1:
            measured[each.planned.case] += np.isfinite(
                each.result.forecasts.columns["actual"]
            ).sum()
    for total in plan.totals:
        most = max(measured[case] for case in total.members)
        if lost := int(most - measured[total]):
            fewest = min(total.members, key=measured.__getitem__)
            short = [case.label for case in total.members if measured[case] == measured[fewest]]
            yield (
                f"The total {total.label} is scored only where all of its series have a forecast "
                f"and a measured power. That leaves out {counted(lost, 'row')}; the fewest rows "
                f"are those of {listed(short, 3)}."
            )


def with_scenarios(plan: Plan, finished: Sequence[Finished]) -> tuple[list[Finished], pd.DataFrame]:
    """Score the paths of each method that asks for them. Return them too, for `scenarios.parquet`.

    That table has the first repeat of each method that is no baseline.
    """
    groups: dict[Any, list[int]] = defaultdict(list)
    for place, each in enumerate(finished):
        if each.planned.variant.method.scenarios:
            case, method, _, repeat = each.planned.slot
            groups[case, method, repeat].append(place)
    scored, parts = list(finished), []
    for (_, _, repeat), places in groups.items():
        planned = finished[places[0]].planned
        horizons = [finished[place].result.forecasts for place in places]
        paths = np.concatenate([own.draw(planned.variant.method.scenarios) for own in horizons])
        actual, origins, targets = (
            np.concatenate([own.columns[name] for own in horizons])
            for name in ("actual", "origin", "time")
        )
        scores = {
            "crps": crps_of_paths(actual, paths),
            "energy_score": energy_scores(actual, paths, origins),
        }
        stops = np.cumsum([len(own) for own in horizons])
        for place, own, stop in zip(places, horizons, stops, strict=True):
            columns = {name: values[stop - len(own) : stop] for name, values in scores.items()}
            result = replace(
                finished[place].result, forecasts=ForecastColumns(own.columns | columns)
            )
            scored[place] = replace(finished[place], result=result)
        if repeat == 1 and planned.variant.role != "baseline":
            record = planned.case.record
            keys = {"case": planned.case.label, "method": planned.variant.label}
            parts.append(scenario_part(keys, record.ends(origins), record.stamps(targets), paths))
    return scored, with_zone(stack(parts), (case.record for case in plan.cases))
