"""Small inputs, and the dense matrix A straight from its definition."""

import io
import zipfile

import numpy as np
import scipy.sparse as sp
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays


def dense_operator(links, damping=1.0, personalization=None, dangling="teleport"):
    links = np.asarray(links, float)
    n = len(links)
    v = np.ones(n) if personalization is None else np.asarray(personalization, float)
    v = v / v.sum()
    stuck = v if dangling == "teleport" else np.zeros(n)
    walk = np.array([row / row.sum() if row.any() else stuck for row in links])
    return (damping * walk + (1 - damping) * v).T - np.eye(n)


def weighted_links(n, seed, dangling=0, density=0.6):
    """Random weights leave no ties."""
    rng = np.random.default_rng(seed)
    links = rng.uniform(0.1, 1, (n, n)) * (rng.random((n, n)) < density)
    links[rng.choice(np.arange(1, n), dangling, replace=False)] = 0
    return links


def uneven_path(n):
    """A path that mixes slowly. Its weights are random, so that no votes balance it exactly."""
    forwards, backwards = np.random.default_rng(0).uniform(0.99, 1.01, (2, n - 1))
    return sp.diags_array([forwards, backwards], offsets=[1, -1])


@st.composite
def surfers(draw):
    """An adjacency matrix, ties and all, with options for which a solution exists."""
    n = draw(st.integers(1, 20))
    links = draw(arrays(float, (n, n), elements=st.sampled_from([0, 0, 0, 1, 1, 2, 0.3])))
    weights = arrays(float, n, elements=st.sampled_from([0, 1, 3.5])).filter(np.any)
    damping = draw(st.sampled_from([1.0, 1.0, 0.85, 0.3, 0.0]))
    return links, {"damping": damping, "personalization": draw(st.none() | weights)}


def links(graph):
    entries = graph.adjacency().todok().items()
    return {(graph.nodes[i], graph.nodes[j]): weight for (i, j), weight in entries}


def zipped(members):
    """The files have a fixed date, so that the same download made twice is the same download."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, data in members.items():
            entry = zipfile.ZipInfo(name, (2020, 1, 1, 12, 0, 0))
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return stream.getvalue()
