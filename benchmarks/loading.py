"""Time `read_graph`, and measure the memory that it takes, on files of several kinds and sizes.

    python benchmarks/loading.py [KIND ...]

Links join random nodes, with six links to a node, in no order. Each file is read in a new process,
after a small file has paid for the imports. The earlier release reads it too. For text labels, so
does pyarrow, which only parses the file and encodes its labels. Each time is the least of three.
"""

import gzip
import multiprocessing
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any
from unittest.mock import patch

import numpy as np
import psutil
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from releases import ROOT, earlier_release

import pagerank_kernels as pk

URL = "https://www.example.org/articles/page-"

# The head of the file, and the texts before, between and after the source and the target.
KINDS = {
    "snap": ("# Nodes: {n} Edges: {links}\r\n", "", "\t", "\r\n"),
    "gz": ("", "", "\t", "\n"),
    "weighted": ("source,target,weight\n", "", ",", ",0.375\n"),
    "mtx": ("%%MatrixMarket matrix coordinate pattern general\n{n} {n} {links}\n", "", " ", "\n"),
    "text": ("source,target\n", "page/", ",page/", "\n"),
    "urls": ("source,target\n", URL, f".html,{URL}", ".html\n"),
    "quoted": ("source,target\n", '"page ', '","page ', '"\n'),
}


def write(path: Path, kind: str, links: int) -> None:
    head, before, between, after = KINDS[kind]
    n = links // 6
    ends = np.random.default_rng(0).integers(1, n + 1, (2, links))
    with gzip.open(path, "wb", 1) if kind == "gz" else path.open("wb") as stream:
        stream.write(head.format(n=n, links=links).encode())
        for batch in np.array_split(ends, 1 + links // 10**6, axis=1):
            sources, targets = (pa.array(column).cast(pa.string()) for column in batch)
            lines = pc.binary_join_element_wise(before, sources, between, targets, after, "")
            stream.write(lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()])


def measure(small: Path, large: Path) -> tuple[int, float, int]:
    """The links read, the seconds, and the most resident memory that was added meanwhile."""
    pk.read_graph(small)
    process, done = psutil.Process(), threading.Event()
    resident = [process.memory_info().rss]

    def watch() -> None:
        while not done.wait(0.005):
            resident.append(process.memory_info().rss)

    threading.Thread(target=watch, daemon=True).start()
    start = perf_counter()
    graph = pk.read_graph(large)
    seconds = perf_counter() - start
    done.set()
    return graph.n_links, seconds, max(resident) - resident[0]


def by_pyarrow(small: Path, large: Path) -> float:
    for path in small, large:
        start = perf_counter()
        table = pyarrow.csv.read_csv(path)
        pc.dictionary_encode(pa.chunked_array(table[0].chunks + table[1].chunks))
    return perf_counter() - start


def in_new_process(package: Path, function: Callable[..., Any], *files: Path) -> Any:
    """Call the function in a process that imports the package from this folder."""
    with (
        patch.object(sys, "path", [str(package), *sys.path]),
        multiprocessing.get_context("spawn").Pool(1) as pool,
    ):
        return pool.apply(function, files)


def compare(kind: str) -> Iterator[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder, earlier_release() as earlier:
        small, large = Path(folder, "small"), Path(folder, "large")
        write(small, kind, 600)
        for links in 500_000, 5_000_000:
            write(large, kind, links)
            ours, before, arrow = [], [], []
            for _ in range(3):
                ours.append(in_new_process(ROOT, measure, small, large))
                before.append(in_new_process(earlier, measure, small, large))
                if kind in ("text", "urls", "quoted"):
                    arrow.append(in_new_process(ROOT, by_pyarrow, small, large))
            read, seconds, peak = min(ours)
            yield {
                "links": read,
                "seconds": seconds,
                "peak_bytes": peak,
                "earlier_seconds": min(before)[1],
                "pyarrow_seconds": min(arrow, default=None),
            }


if __name__ == "__main__":
    from records import record_parts  # not for the new processes: the earlier release cannot run it

    record_parts("loading", {kind: partial(compare, kind) for kind in KINDS}, __doc__)
