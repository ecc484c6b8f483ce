"""Non-zeros in the rows and columns of A: all of them (Table 2), or as steps meet them (7)."""

import numpy as np

from .._types import Integers, Vector
from ..graphs.graph import Graph
from ..solvers.compiled import LOG_LENGTH, Compiled
from ..solvers.problem import Solver
from ..solvers.result import Status


def line_lengths(graph: Graph) -> tuple[Integers, Integers]:
    """The entries in each row and each column of Pᵀ − I. As in the paper, the diagonal is full."""
    sources = np.repeat(np.arange(graph.n), np.diff(graph.indptr))
    targets = graph.indices
    counted = sources != targets
    counted[1:] &= (sources[1:] != sources[:-1]) | (targets[1:] != targets[:-1])
    rows, columns = (np.bincount(end[counted], minlength=graph.n) for end in (targets, sources))
    return rows + 1, columns + 1


def summary(lengths: tuple[Integers, Integers], visits: Integers) -> dict[str, float]:
    """The least, greatest and mean length of row, column and their product, over the visits."""
    rows, columns = (each[visits > 0] for each in lengths)
    found: dict[str, float] = {}
    for name, values in ("row", rows), ("column", columns), ("product", rows * columns):
        mean = float(np.average(values, weights=visits[visits > 0]))
        found |= {f"{name}_min": int(values.min()), f"{name}_max": int(values.max())}
        found |= {f"{name}_mean": mean}
    return found


class Watched(Solver):
    """A compiled solver, with a count of how often it has chosen each coordinate.

    Its log is read whenever the driver asks for an estimate, which is off the clock.
    """

    def __init__(self, solver: Compiled) -> None:
        super().__init__(solver.problem)
        self.solver, self._read = solver, 0
        self.visits = np.zeros(solver.problem.shape[1], np.int64)

    def advance(self, until: int, target: float) -> None:
        self.solver.advance(min(until, self._read + LOG_LENGTH), target)
        self.nit, self.work = self.solver.nit, self.solver.work

    def estimate(self) -> float:
        np.add.at(
            self.visits, self.solver.tally.log[np.arange(self._read, self.nit) % LOG_LENGTH], 1
        )
        self._read = self.nit
        return self.solver.estimate()

    def point(self) -> Vector:
        return self.solver.point()

    def refresh(self) -> None:
        self.solver.refresh()

    def dead_end(self, eps: float) -> tuple[Status, str] | None:
        return self.solver.dead_end(eps)
