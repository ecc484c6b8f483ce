"""A method whose answer is judged by another measure than the one that it tracks."""

from .._types import Vector
from .driver import Method
from .result import Status

MARGIN = 0.95


class Proxy(Method):
    """Passes everything on to `method`.

    The ratio of the two measures wanders. After a first false claim of convergence the method
    therefore aims a little lower than it is told, or a string of near misses would end the run.
    """

    def __init__(self, method: Method) -> None:
        self.method, self.refreshed = method, False
        self.nit, self.work = method.nit, method.work

    def advance(self, until: int, target: float) -> None:
        self.method.advance(until, MARGIN * target if self.refreshed else target)
        self.nit, self.work = self.method.nit, self.method.work

    def estimate(self) -> float:
        return self.method.estimate()

    def point(self) -> Vector:
        return self.method.point()

    def refresh(self) -> None:
        self.method.refresh()
        self.refreshed = True

    def dead_end(self, eps: float) -> tuple[Status, str] | None:
        return self.method.dead_end(eps)
