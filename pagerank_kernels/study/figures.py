"""The paper's Figures 2 and 3."""

from typing import Any, cast

from ..display import figure, plot_convergence, subplots
from ..display.markup import Output
from .records import Record


def duel(runs: dict[str, Record], matrix: str, *, alt: str, label: str) -> Output:
    """Residual against time for the runs behind a figure, or the command that makes them."""
    number = label.removeprefix("paper-figure-")
    drawn = {method: run for method, run in runs.items() if run.ran}
    if drawn:
        fig, ax = subplots()
        plot_convergence(ax, cast(Any, drawn), against="seconds")
        processor = next(iter(drawn.values())).machine["processor"]
        caption = f"Our version of the paper's Figure {number}: {matrix}, on {processor}, "
        caption += "without the set-up."
    else:
        fig, ax = subplots(figsize=(6.4, 0.6))
        alt = "Not run."
        ax.text(0.5, 0.5, alt, ha="center", va="center")
        ax.set_axis_off()
        caption = f"The paper's Figure {number}: {matrix}. To draw it, run "
        caption += f"`pagerank-kernels reproduce --profile full --only figure-{number}`."
    return figure(fig, caption=caption, alt=alt, label=label)
