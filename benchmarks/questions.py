"""What a further question of one graph costs.

    python benchmarks/questions.py [band] [dangling] [web-NotreDame] [repeated]

"band" has five diagonals, and "dangling" is the same with every seventh node's links removed. A
time is the median over 200 random sources of the whole call and `top()`, after a first call.
On the crawl, random sources are answered by `pagerank_each` and by igraph. Our error is the largest
certified bound, and igraph's is its largest distance from our answers at tol=1e-13.

"repeated" solves the paper's own problem again and again, with this package and with the earlier
release. Its band has one more node, which has no links, so that `dangling` makes a difference.
"""

import statistics
import sys
from collections.abc import Iterator
from itertools import product
from time import perf_counter
from typing import Any

import igraph
import numpy as np
from records import save
from releases import ROOT, earlier_release, printed_number

import pagerank_kernels as pk
from pagerank_kernels.graphs.generators import banded

DAMPING = 0.85
REPEATED_CALL = """
import statistics, timeit, numpy, pagerank_kernels as pk
from pagerank_kernels.graphs.generators import banded
band = banded({n} - 1, 5)
graph = pk.Graph(numpy.append(band.indptr, band.n_links), band.indices)
call = lambda: pk.{method}(graph, eps=1e-3, dangling="{dangling}").top()
call()
print(statistics.median(timeit.repeat(call, number=1, repeat={repeat})))
"""


def ask(method: str, graph: pk.Graph, source: int) -> tuple[float, pk.Result]:
    clock, options = perf_counter(), {"damping": DAMPING, "personalization": {source: 1}}
    if method == "push":
        result = pk.pagerank(graph, method="push", tol=1e-6, **options)
    else:
        result = getattr(pk, method)(graph, eps=1e-4, start=source, **options)
    result.top()
    return perf_counter() - clock, result


def by_size(dangling: bool) -> Iterator[dict[str, Any]]:
    for n in 10**4, 10**5, 10**6, 10**7:
        graph = banded(n, 5)
        if dangling:
            degrees, kept = np.diff(graph.indptr), np.arange(n) % 7 > 0
            indptr = np.r_[0, np.cumsum(degrees * kept)]
            graph = pk.Graph(indptr, graph.indices[np.repeat(kept, degrees)])
        for method in "sfw", "nl1", "push":
            fresh = pk.Graph(graph.indptr, graph.indices)
            first, _ = ask(method, fresh, 1)
            sources = np.random.default_rng(0).integers(n, size=200).tolist()
            times, results = zip(*(ask(method, fresh, source) for source in sources), strict=True)
            steps = statistics.median(result.elapsed for result in results)
            seconds = statistics.median(times)
            yield {"n": n, "method": method, "first": first, "seconds": seconds, "steps": steps}


def on_a_crawl(name: str) -> Iterator[dict[str, Any]]:
    graph = pk.load_graph(name)
    sources = np.random.default_rng(0).integers(graph.n, size=100).tolist()
    next(pk.pagerank_each(graph, sources[:1]))
    for tol in 1e-2, 1e-4, 1e-10:
        for threads in 1, 2:
            clock = perf_counter()
            runs = pk.pagerank_each(graph, sources, tol=tol, threads=threads)
            error = max(run.error_bound for _, run in runs)
            rate = len(sources) / (perf_counter() - clock)
            found = {"sources": len(sources), "error": error, "per_second": rate}
            yield {"library": "pagerank-kernels", "threads": threads, **found}
    rival = igraph.Graph(graph.n, np.column_stack(graph.adjacency().nonzero()), directed=True)
    spent, error, few = 0.0, 0.0, sources[:20]
    for source in few:
        clock = perf_counter()
        x = rival.personalized_pagerank(damping=DAMPING, reset_vertices=source)
        spent += perf_counter() - clock
        exact = pk.pagerank(graph, personalization={source: 1}, tol=1e-13).x
        error = max(error, float(np.abs(x - exact).sum()))
    found = {"sources": len(few), "error": error, "per_second": len(few) / spent}
    yield {"library": "igraph", "threads": None, **found}


def repeated() -> Iterator[dict[str, Any]]:
    with earlier_release() as earlier:
        cases = product(("sfw", "nl1", "greedy"), ("teleport", "drop"), (10**4, 10**7))
        for method, dangling, n in cases:
            case = {"method": method, "dangling": dangling, "n": n}
            seconds = printed_number(REPEATED_CALL.format(**case, repeat=101), ROOT)
            before = None
            if method != "greedy":  # which the earlier release lacks
                before = printed_number(REPEATED_CALL.format(**case, repeat=5), earlier)
            yield case | {"seconds": seconds, "earlier_seconds": before}


if __name__ == "__main__":
    for method_name in "sfw", "nl1", "push":
        ask(method_name, banded(100, 5), 1)  # compiles
    parts = {"band": by_size(False), "dangling": by_size(True), "repeated": repeated()}
    for part in sys.argv[1:] or [*parts, "web-NotreDame"]:
        save("questions", part, parts[part] if part in parts else on_a_crawl(part), ["igraph"])
