"""Measured residuals, drawn under a theorem's bound."""

from collections.abc import Callable, Mapping

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .. import _checks
from .._types import Vector
from ..solvers.result import Result
from .style import GREY, METHODS, line_style

_AXES = {"iteration": "iteration $k$", "seconds": "seconds", "work": "matrix entries read"}


def plot_convergence(
    ax: Axes,
    runs: Mapping[str, Result],
    *,
    bounds: Mapping[str, Callable[[Vector], ArrayLike]] | None = None,
    against: str = "iteration",
    ylabel: str = r"residual $\|Ax\|_2$",
) -> None:
    """Draw the traces of runs on logarithmic axes.

    Parameters
    ----------
    runs : mapping
        Results made with ``trace=True``. A key that names a method, such as "sfw", gives the
        curve that method's look; any other key is the curve's label.
    bounds : mapping, optional
        For each label, a function from an array of abscissae to the bound there.
    against : {"iteration", "seconds", "work"}
    """
    _checks.one_of("against", against, _AXES)
    drawn = []
    for name, run in runs.items():
        if run.trace is None:
            raise ValueError(f"the run {name!r} has no trace: make it with trace=True")
        x, y = getattr(run.trace, against), run.trace.residual
        visible = (x > 0) & (y > 0)
        look = line_style(name, markevery=0.15) if name in METHODS else {"label": name}
        ax.plot(x[visible], y[visible], **look)
        drawn.extend(x[visible])
    if drawn:
        grid = np.geomspace(min(drawn), max(drawn), 200)
        for i, (name, bound) in enumerate((bounds or {}).items()):
            values = np.broadcast_to(bound(grid), grid.shape)
            ax.plot(grid, values, color=GREY, linestyle=(":", "--", "-.")[i % 3], label=name)
    ax.set(xscale="log", yscale="log", xlabel=_AXES[against], ylabel=ylabel)
    ax.legend()
