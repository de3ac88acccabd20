"""One search under way: the candidates that the optimizer has proposed, and their scores."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from windcli.core.arrays import Floats
from windcli.core.errors import InputError
from windcli.core.seeds import generator
from windcli.core.state import State
from windcli.core.text import value_text
from windcli.forecasting.leaves.tuning import chosen_on_front
from windcli.forecasting.method import Method
from windcli.forecasting.search.space import Space, Values, cell
from windcli.optimizers.archive import Archive
from windcli.optimizers.batches import Steps
from windcli.optimizers.driver import search_steps
from windcli.optimizers.pareto_driver import Front, FrontOptimizer, front_steps


@dataclass
class Candidate:
    values: Values
    """As a table shows them."""

    method: Method | None
    """None if the values do not go together."""

    evaluation: int
    """The optimizer's count when it first proposed this."""

    result: State | None = None
    """What `Validation.score` gave."""

    @property
    def error(self) -> str:
        return self.result.get("error", "") if self.result else ""


class SearchRun:
    """The caller asks for `unscored` candidates, and sets their results when and where it likes."""

    def __init__(self, space: Space, seed: int, repeat: int) -> None:
        self.space = space
        self.evaluations = 0
        self.winner: Candidate | None = None
        self._by_method: dict[str, Candidate] = {}
        self._by_point: dict[bytes, Candidate] = {}
        start, values = space.start
        if space.grid is None:
            self._by_point[start.tobytes()] = self._candidate(values, 1)
        self._batches = self._search(start, generator(seed, "search", repeat))

    @property
    def candidates(self) -> list[Candidate]:
        """Each different one, in the order in which they came."""
        return list(self._by_method.values())

    def unscored(self) -> list[Candidate]:
        """Return the candidates whose `result` is needed next, or none once the search is over."""
        return next(self._batches, [])

    def finish(self, score: Callable[[Method], State]) -> None:
        while candidates := self.unscored():
            for candidate in candidates:
                assert candidate.method is not None
                candidate.result = score(candidate.method)

    def failure(self) -> str:
        """Why a search that is over has no winner."""
        first = self.candidates[0]
        return f"every candidate of the search failed. The first, {describe(first)}: {first.error}"

    def _search(self, start: Floats, rng: np.random.Generator) -> Iterator[list[Candidate]]:
        steps = _steps(self.space, start, rng)
        points = next(steps)
        while True:
            for count, point in enumerate(points, self.evaluations + 1):
                if (key := point.tobytes()) not in self._by_point:
                    self._by_point[key] = self._candidate(self.space.values(point), count)
            while waiting := [each for each in self.candidates if each.result is None]:
                yield waiting
            self.evaluations += len(points)
            # The goals are the score and 1 - DS. A failure counts as the worst.
            results = [self._by_point[point.tobytes()].result or {} for point in points]
            goals = np.array([result.get("goals", [np.inf, np.inf]) for result in results])
            several = self.space.search.optimizer.multi_objective
            try:
                points = steps.send(goals if several else goals[:, 0])
            except StopIteration as end:
                best = self._by_point.get(end.value.tobytes())
                self.winner = None if best is None or best.error else best
                return

    def _candidate(self, values: Values, evaluation: int) -> Candidate:
        try:
            method = self.space.build(values)
        except InputError as error:
            shown = {key: _plain(value) for key, value in values.items()}
            cause = ": ".join(filter(None, (".".join(map(str, error.key)), str(error))))
            refused = Candidate(shown, None, evaluation, {"error": cause, "bad_input": True})
            return self._by_method.setdefault(json.dumps(shown), refused)
        shown = {key: cell(method, key, value) for key, value in values.items()}
        identity = json.dumps(method.model_dump(mode="json"), sort_keys=True)
        return self._by_method.setdefault(identity, Candidate(shown, method, evaluation))


def _steps(space: Space, start: Floats, rng: np.random.Generator) -> Steps[Floats]:
    """Propose batches of points, and return the best. A small space is one batch of all points."""
    optimizer, ones, grid = space.search.optimizer, np.ones(len(start)), space.grid
    if not isinstance(optimizer, FrontOptimizer):
        if grid is not None:
            return grid[(yield grid).argmin()]
        return (yield from search_steps(optimizer, -ones, ones, rng, start[None])).x
    if grid is None:
        front = yield from front_steps(optimizer, -ones, ones, rng, start[None])
    else:
        archive = Archive(len(grid))
        archive.offer(grid, values := (yield grid))
        front = Front(archive.x, archive.values, values.min(axis=0)[None], np.array([len(grid)]))
    return front.x[chosen_on_front(front, optimizer)]


def describe(candidate: Candidate) -> str:
    pairs = candidate.values.items()
    return ", ".join(f"{key}={value}" for key, value in pairs if value is not None)


def _plain(written: object) -> object:
    """Turn a number that a config gave as text into a number, so a column holds one type."""
    shown = value_text(written)
    try:
        number = json.loads(shown)
    except ValueError:
        return shown
    return number if type(number) in (int, float) else shown
