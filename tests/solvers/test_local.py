"""Local questions: the same answers as a run over all n, whatever was asked before."""

import gc
import threading
import tracemalloc
import weakref
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from truth import dense_operator

import pagerank_kernels as pk
from pagerank_kernels.core import workspace
from pagerank_kernels.core.driver import Controls
from pagerank_kernels.graphs.generators import banded
from pagerank_kernels.ranking.push import LocalPush
from pagerank_kernels.solvers.compiled import CompiledSolver
from pagerank_kernels.solvers.methods import run
from pagerank_kernels.solvers.problem import pagerank_problem


def site(n, seed=0, weighted=True):
    """Short links on a ring, from four nodes in five."""
    rng = np.random.default_rng(seed)
    sources = np.repeat(np.flatnonzero(rng.random(n) < 0.8), 3)
    weights = rng.uniform(0.1, 1, sources.size) if weighted else None
    return pk.Graph.from_links(
        sources, (sources + rng.integers(-4, 5, sources.size)) % n, weights, n=n
    )


def ask(method, graph, source, damping=0.85):
    options = {"damping": damping, "personalization": {source: 1}}
    if method == "push":
        return pk.pagerank(graph, method="push", tol=1e-6, **options)
    return getattr(pk, method)(graph, eps=1e-3, start=source, **options)


METHODS = ["sfw", "nl1", "greedy", "push"]
GRAPHS = [site(1500), site(1500, 1, weighted=False), banded(1500, 5)]


@pytest.mark.filterwarnings("ignore::pagerank_kernels.ConvergenceWarning")
@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from(GRAPHS),  # which keep their arrays from one example to the next
    st.sampled_from(["sfw", "nl1", "greedy"]),
    st.sampled_from([0.5, 0.85, 1.0, 1.0]),
    st.none() | st.builds(lambda source: {source: 1}, st.integers(0, 1499)),
    st.sampled_from(["teleport", "drop"]),
    st.integers(0, 1499),
    st.sampled_from([0, 1, 40, 3000]),
)
def test_the_steps_are_those_of_a_run_over_all_nodes(
    graph, method, damping, personalization, dangling, start, steps
):
    options = {"damping": damping, "personalization": personalization, "dangling": dangling}
    local = getattr(pk, method)(graph, eps=1e-4, start=start, max_iter=steps, **options)
    whole = run(method, pagerank_problem(graph, **options), 1e-4, Controls(steps), start=start)
    assert (local.nit, local.work, local.status) == (whole.nit, whole.work, whole.status)
    assert local.x == pytest.approx(whole.x, abs=1e-14)
    assert local.residual == pytest.approx(whole.residual, rel=1e-6, abs=1e-14)
    assert local.error_bound == pytest.approx(whole.error_bound, rel=1e-6, abs=1e-9)


@pytest.mark.filterwarnings("ignore::pagerank_kernels.ConvergenceWarning")
@pytest.mark.parametrize("method", [pk.sfw, pk.nl1, pk.greedy])
def test_whether_dropped_mass_drains_away_is_decided_for_each_source(method):
    graph = pk.as_graph({0: [1], 1: [], 2: [3], 3: [2], 4: [0, 2]})
    options = {"eps": 0.01, "damping": 0.5, "dangling": "drop"}
    solved = [method(graph, personalization={i: 1}, **options).success for i in (0, 2, 4, 3, 1)]
    assert solved == [False, True, False, True, False]


@pytest.mark.filterwarnings("ignore::pagerank_kernels.ConvergenceWarning")
@pytest.mark.parametrize("dangling", ["teleport", "drop"])
@pytest.mark.parametrize("method", [pk.sfw, pk.nl1, pk.greedy])
def test_a_repeated_call_of_the_papers_problem_allocates_nothing_of_the_graphs_size(
    method, dangling
):
    graph = site(10**6)
    first = method(graph, eps=0.01, dangling=dangling, max_iter=1000)
    tracemalloc.start()
    again = method(graph, eps=0.01, dangling=dangling, max_iter=1000)
    assert again.nonzeros() == first.nonzeros()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert first.nit > 0
    assert peak < graph.n / 2  # bytes


@pytest.mark.parametrize("graph", GRAPHS)
def test_answers_and_bounds_against_a_dense_solve(graph):
    v = np.zeros(graph.n)
    v[[7, 700, 1499]] = 1, 2, 3
    A = dense_operator(graph.adjacency().toarray(), 0.85, v)
    truth = np.linalg.solve(A + np.outer(v, np.ones(graph.n)), v)
    options = {"damping": 0.85, "personalization": {1499: 3, 7: 1, 700: 2}}
    for result in pk.sfw(graph, **options), pk.nl1(graph, eps=1e-9, **options):  # NL1 refreshes
        assert result.residual == pytest.approx(np.linalg.norm(A @ result.x), rel=1e-5)
        assert abs(result.x - truth).sum() <= result.error_bound
    for tol in 0.5, 1e-3, 1e-12:
        result = pk.pagerank(graph, method="push", tol=tol, **options)
        assert result.residual == pytest.approx(abs(A @ result.x).sum(), abs=1e-14)
        assert abs(result.x - truth).sum() <= result.error_bound <= tol


@pytest.mark.parametrize("method", METHODS)
def test_a_further_question_allocates_nothing_of_the_graphs_size(method):
    graph = site(10**6)
    ask(method, graph, 5)
    tracemalloc.start()
    result = ask(method, graph, 876_543)
    assert result.top(1)[0][1] == max(result.nonzeros().values())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < graph.n / 2  # bytes


@pytest.mark.parametrize("method", METHODS)
def test_threads_and_earlier_questions_change_no_bit(method):
    graph, sources, found = site(5000), range(0, 5000, 250), {}
    work = lambda mine: found.update({s: ask(method, graph, s) for s in mine})  # noqa: E731
    threads = [threading.Thread(target=work, args=(sources[k::2],)) for k in (0, 1)]
    for step in threading.Thread.start, threading.Thread.join:
        list(map(step, threads))
    for source in sources:
        assert np.array_equal(found[source].x, ask(method, site(5000), source).x)


@pytest.mark.parametrize("method", METHODS)
def test_an_interrupt_leaves_the_graph_sound(method, monkeypatch):
    graph, kind = site(5000), LocalPush if method == "push" else CompiledSolver
    expected, advance = ask(method, graph, 100), kind.advance

    def interrupted(self, *arguments):
        advance(self, *arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr(kind, "advance", interrupted)
    with pytest.raises(KeyboardInterrupt):
        ask(method, graph, 101)
    monkeypatch.undo()
    assert np.array_equal(ask(method, graph, 100).x, expected.x)


def test_what_is_kept_is_bounded_and_dies_with_the_graph():
    graph = site(500)
    results = [ask(method, graph, 3, damping) for damping in (0.5, 0.6) for method in METHODS]
    entries = workspace._CACHE[graph][1].values()
    assert [(entry.settings[0], len(entry.idle)) for entry in entries] == [(0.6, 1)] * 3
    arrays = [weakref.ref(entry.idle[0][1]) for entry in entries]
    del graph, entries
    gc.collect()
    assert [array() for array in arrays] == [None] * 3
    assert results[0].x.sum() == pytest.approx(1)


def test_a_result_reads_alike_sparse_and_dense():
    result = ask("push", site(500), 250)
    tops, nonzeros = [result.top(k) for k in (0, 3, 200, 999)], result.nonzeros()
    order = np.argsort(-result.x, kind="stable")
    assert tops == [[(i, result.x[i]) for i in order[:k]] for k in (0, 3, 200, 999)]
    assert nonzeros == {i: x for i, x in result.to_dict().items() if x}
    result.x[order[0]] = 0
    assert result.top(1)[0][0] == order[1]


def test_start_is_a_label():
    graph = {"a": ["b"], "b": ["c"], "c": ["a"]}
    for method in pk.sfw, pk.nl1:
        assert method(graph, eps=2, start="c").nonzeros() == {"c": 1}
        with pytest.raises(ValueError, match="no node 'z'"):
            method(graph, start="z")


def test_many_sources_in_order_on_any_number_of_threads():
    graph, sources = site(2000), [*range(1999, 0, -50)]
    each = partial(pk.pagerank_each, graph, tol=1e-6, method="push")
    expected = [(source, ask("push", graph, source).nonzeros()) for source in sources]
    for threads in 1, 3:
        assert [(s, r.nonzeros()) for s, r in each(sources, threads=threads)] == expected
    for wrong, cause in ([1, -1], "no node -1"), ("12", "list of nodes"):
        with pytest.raises(ValueError, match=cause):
            each(wrong)


def test_runs_under_way_stop_with_the_caller():
    before = set(threading.enumerate())
    graph = pk.Graph.from_links([0, 1, 1, 2, 3], [0, 2, 3, 3, 1], [1, 1, 2**0.5, 1, 1])
    results = pk.pagerank_each(graph, [0, 1], method="sfw", time_limit=600, threads=2)
    assert next(results)[1].success
    workers = set(threading.enumerate()) - before
    results.close()
    for worker in workers:
        worker.join(60)
    assert {worker.is_alive() for worker in workers} == {False}


@pytest.mark.parametrize("method", METHODS)
def test_weights_that_change_in_place_are_noticed(method):
    graph = site(500)
    source = int(np.flatnonzero(np.diff(graph.indptr))[50])
    before = ask(method, graph, source)
    graph.weights[graph.indptr[source]] = 100
    after, fresh = (ask(method, g, source) for g in (graph, replace(graph)))
    assert np.array_equal(after.x, fresh.x)
    assert abs(after.x - before.x).sum() > 0.01


@pytest.mark.parametrize("method", ["auto", "power", *METHODS])
def test_a_node_whose_weights_are_all_set_to_zero_dangles(method):
    graph = pk.Graph.from_links([0, 1, 1, 2], [1, 0, 2, 0], [1.0, 2.0, 3.0, 4.0])
    options = {"method": method, "tol": 1e-2, "personalization": {0: 1}}
    pk.pagerank(graph, **options)
    graph.weights[1:3] = 0
    assert pk.pagerank(graph, **options).x == pytest.approx([20 / 37, 17 / 37, 0], abs=1e-2)
    graph.weights[0] = -1
    with pytest.raises(ValueError, match="0 → 1 has a negative weight"):
        pk.pagerank(graph, **options)


def test_a_warning_names_the_source_and_the_caller():
    with pytest.warns(pk.ConvergenceWarning, match="From 0: Stopped") as said:
        list(pk.pagerank_each(banded(50, 3), [0], method="push", max_iter=1))
    assert [warning.filename for warning in said] == [__file__]
