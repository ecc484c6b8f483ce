"""Graphs that have a name."""

import numpy as np

from .. import _checks
from .._paths import DATA
from .graph import Graph


def load_graph(name: str) -> Graph:
    """A named graph."""
    _checks.one_of("name", name, ["python-docs"])
    links = np.loadtxt(DATA / "graphs" / f"{name}.txt", np.int64)
    rows = (DATA / "graphs" / f"{name}.labels.tsv").read_text(encoding="utf-8").splitlines()
    return Graph.from_links(*links.T, labels=[row.partition("\t")[2] for row in rows])
