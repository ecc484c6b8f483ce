"""A small graph, drawn with a disc for each node."""

from collections.abc import Collection
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch
from matplotlib.transforms import ScaledTranslation
from numpy.typing import ArrayLike

from .._types import Vector
from ..graphs.graph import as_graph
from .style import GREY, INK, PALETTE, literal

MAX_NODES = 60


def draw_graph(
    ax: Axes,
    graph: Any,
    scores: ArrayLike | None = None,
    *,
    positions: ArrayLike | None = None,
    highlight: Collection[int] = (),
    score_format: str | None = ".2f",
) -> None:
    """Draw a graph of a few nodes. A disc's area grows with its score, printed beneath it.

    `positions` has a row (x, y) for each node; the default is a circle. The nodes whose numbers
    are in `highlight` get another colour and a heavier outline.
    """
    graph = as_graph(graph)
    n = graph.n
    if not 1 <= n <= MAX_NODES:
        raise ValueError(f"only a graph of 1 to {MAX_NODES} nodes can be drawn, not one of {n:,}")
    angles = np.pi / 2 - 2 * np.pi * np.arange(n) / n
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    points = circle if positions is None else np.asarray(positions, float)
    mass = np.zeros(n) if scores is None else np.asarray(scores, float)
    if points.shape != (n, 2) or mass.shape != (n,):
        raise ValueError(f"positions and scores must have one entry for each of the {n} nodes")
    radii = np.sqrt(10**2 + 28**2 * np.clip(mass, 0, 1))  # in points

    links = set(zip(*graph.adjacency().nonzero(), strict=True))
    for i, j in sorted(links):
        if i == j:
            _loop(ax, points[i], radii[i], 1 if points[i, 0] >= points[:, 0].mean() else -1)
        else:
            bend = 0.18 if (j, i) in links else 0.0
            ends = {"shrinkA": radii[i], "shrinkB": radii[j] + 1}
            _arrow(ax, points[i], points[j], connectionstyle=f"arc3,rad={bend}", **ends)

    marked = np.isin(np.arange(n), list(highlight))
    ax.scatter(
        points[:, 0],
        points[:, 1],
        s=(2 * radii) ** 2,
        c=np.where(marked, "#FBDDB5", "#CFE6F5").tolist(),
        edgecolors=np.where(marked, PALETTE[1], PALETTE[0]).tolist(),
        linewidths=np.where(marked, 2.4, 1.2).tolist(),
        zorder=3,
        clip_on=False,
    )
    for name, point, radius, score in zip(graph.nodes, points, radii, mass, strict=True):
        ax.text(point[0], point[1], literal(name), ha="center", va="center_baseline", color=INK)
        if scores is not None and score_format is not None:
            ax.annotate(
                format(score, score_format),
                point,
                xytext=(0, -radius - 3),
                textcoords="offset points",
                ha="center",
                va="top",
                fontsize=10,
                bbox={"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85},
            ).set_in_layout(False)
    low, high = points.min(axis=0), points.max(axis=0)
    margin = 0.18 * ((high - low).max() or 1)
    ax.set(xlim=(low[0] - margin, high[0] + margin), ylim=(low[1] - margin, high[1] + margin))
    ax.set_aspect("equal")
    ax.set_axis_off()


def _arrow(ax: Axes, start: Any, end: Any, **options: Any) -> None:
    style: Any = {"arrowstyle": "-|>", "mutation_scale": 13, "color": GREY, "linewidth": 1.1}
    ax.add_artist(FancyArrowPatch(start, end, clip_on=False, in_layout=False, **style, **options))


def _loop(ax: Axes, point: Vector, radius: float, side: int) -> None:
    inches = side * (radius + 4) / 72
    beside = ax.transData + ScaledTranslation(inches, 0, ax.figure.dpi_scale_trans)
    ring: Any = {"marker": "o", "markersize": 16, "fillstyle": "none", "markeredgewidth": 1.1}
    ax.plot(point[0], point[1], color=GREY, transform=beside, clip_on=False, **ring)
