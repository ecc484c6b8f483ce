import numpy as np
import pytest

import pagerank_kernels as pk
from pagerank_kernels.display import COLOURS, draw_graph, figure, plot_convergence, subplots

GRAPH = pk.Graph.from_links([0, 0, 1, 2, 2], [1, 2, 0, 0, 2], labels=["a", r"$\nonsense{$", "c"])


def test_convergence_plot_draws_the_trace_and_the_bound():
    run = pk.pagerank(GRAPH, method="power", trace=True)
    _, ax = subplots()
    plot_convergence(ax, {"power": run}, bounds={"bound": lambda k: 2 * 0.85**k})
    curve, bound = ax.lines
    assert curve.get_color() == COLOURS["power"]
    assert curve.get_xydata()[-1].tolist() == [run.nit, run.residual]
    np.testing.assert_allclose(bound.get_ydata(), 2 * 0.85 ** bound.get_xdata())


def test_convergence_plot_needs_a_trace():
    with pytest.raises(ValueError, match="trace=True"):
        plot_convergence(subplots()[1], {"power": pk.pagerank(GRAPH)})


def test_drawing_sizes_discs_by_score_and_keeps_labels_as_text():
    fig, ax = subplots()
    draw_graph(ax, GRAPH, [0.2, 0.7, 0.1])
    figure(fig, caption="c", alt="a")  # this would raise if the second label were read as a formula
    assert np.argsort(ax.collections[0].get_sizes()).tolist() == [2, 0, 1]
    assert (len(ax.patches), len(ax.lines)) == (4, 1)  # arrows, and the self-loop


def test_drawing_refuses_a_large_graph():
    with pytest.raises(ValueError, match="not one of 100"):
        draw_graph(subplots()[1], np.eye(100))
