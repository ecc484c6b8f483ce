"""The equation Ax = 0 over the simplex, with A held as a sparse matrix plus a rank-one term.

PageRank with damping α and teleport vector v has ``A = M + v wᵀ``, where ``M = αPᵀ − I`` and
w_j is the chance of teleporting from node j. A system Bx = b has the same form, with M = B,
v = −b and w all ones. Either way w takes at most two values, which is what keeps steps sparse.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ..core.driver import Accuracy, Method, StopReason
from ..graphs.convert import as_graph, as_matrix
from ..graphs.graph import Graph, Labels
from ..structures.sparse import Lines, Matrix, from_columns, multiply, shape_of, span, transpose
from ..structures.vectors import SparseVector
from ..utils import Integers, Vector, checks
from ..utils.jit import kernel


class RankOne(NamedTuple):
    """The term v wᵀ. Columns fall into two classes, 0 and 1, and w is constant on each."""

    v: Vector
    w: Vector  # by class
    dangling: NDArray[np.bool_]  # whether each column is in class 1; its column of B is empty
    common: Vector  # Mᵀv is `common`, by class, plus `rest`, which is as sparse as v allows
    rest: Vector

    def weights(self) -> Vector:
        """Return w, with an entry for each column."""
        return np.where(self.dangling, self.w[1], self.w[0])


@dataclass(frozen=True, eq=False)
class Problem:
    """What every method is given. Make one with `pagerank_problem` or `linear_problem`."""

    matrix: Matrix
    term: RankOne | None
    labels: Labels | None = None
    solvable: bool | None = True  # whether a solution lies in the simplex; None if unknown
    contraction: float = 1.0  # the factor by which the chain shrinks differences in ℓ₁
    unit: float = 1.0  # the user's residuals are this many times ours
    column_bound: float = 2.0  # L ≥ ‖a_j‖₂² for all j; every |A_ij| is at most 1
    drains: NDArray[np.bool_] | None = None  # the nodes from which mass is dropped, sooner or later

    @property
    def shape(self) -> tuple[int, int]:
        return shape_of(self.matrix)

    @property
    def size(self) -> int:
        """Return the work of one product with A."""
        return self.matrix.columns.indices.size + max(self.shape)

    def teleporting_to(self, nodes: Any) -> "Problem":
        """Return the problem, marked as unsolvable if teleports to these nodes let mass drain away.

        None stands for no teleports. Then one node that does not drain is enough for a solution.
        """
        if self.drains is None:
            return self
        is_lost = self.drains.all() if nodes is None else self.drains[nodes].any()
        return replace(self, solvable=False, contraction=1.0) if is_lost else self

    def apply(self, x: Vector) -> Vector:
        """Return Ax."""
        product = multiply(self.matrix, x)
        if self.term is not None:
            product += (self.term.weights() @ x) * self.term.v
        return product

    def apply_transposed(self, y: Vector) -> Vector:
        """Return Aᵀy."""
        product = multiply(self.matrix, y, transposed=True)
        if self.term is not None:
            product += (self.term.v @ y) * self.term.weights()
        return product

    def evaluate(self, x: Vector, norm: float) -> Accuracy:
        """Compute the residual of x in this norm, and its error bound."""
        return self.accuracy_from_residual(self.apply(x), norm)

    @cached_property
    def _rounding_error(self) -> float:
        """Bound the ℓ₁ error of a computed Ax, with one rounding for each term and each weight."""
        columns, rows, _ = self.matrix
        longest_row = columns.indices.size if rows is None else np.diff(rows.indptr).max()
        return 2.0**-52 * (float(np.diff(columns.indptr).max()) + float(longest_row) + 64)

    @cached_property
    def teleport_majority(self) -> tuple[float, Integers]:
        """Return the commonest entry of v, and the nodes that have another."""
        v = np.zeros(1) if self.term is None else self.term.v
        return (majority := majority_value(v)), np.flatnonzero(v != majority)

    def accuracy_from_residual(self, entries: Vector, norm: float, others: float = 0) -> Accuracy:
        """Compute the norm of Ax, and the bound ‖x − x*‖₁ ≤ ‖Ax‖₁/(1 − α).

        Ax consists of `entries`, and of the number `others` as often as is needed to fill it.
        """
        residual, bound, count = np.abs(entries), math.inf, self.shape[0] - entries.size
        others = abs(others) if count else 0.0
        if self.contraction < 1:
            total = residual.sum() + count * others
            bound = float(total + self._rounding_error) / (1 - self.contraction)
        if norm == math.inf:
            return Accuracy(self.unit * max(float(residual.max()), others), bound)
        size = np.linalg.norm([np.linalg.norm(residual, norm), count ** (1 / norm) * others], norm)
        return Accuracy(self.unit * float(size), bound)

    def lower_bound(self, x: Vector) -> float:
        """Bound ‖Ax'‖₂ from below over the simplex, by ‖r‖‖Ax'‖ ≥ rᵀAx' for r = Ax."""
        r = self.apply(x)
        return float(self.apply_transposed(r).min() / np.linalg.norm(r)) if r.any() else 0.0


class Solver(Method):
    """A method at work on a `Problem`."""

    norm = 2.0  # in which it measures the residual

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def stop_reason(self, eps: float) -> StopReason | None:
        if self.problem.solvable is False:
            return "no_solution", (
                'there is no solution, since with dangling="drop" the mass drains away through '
                "dangling nodes and no closed class keeps it"
            )
        return None


def pagerank_problem(
    graph: Any,
    damping: float = 1.0,
    personalization: Any = None,
    dangling: str = "teleport",
    with_rows: bool = True,
) -> Problem:
    """Build the equation of the stationary distribution; with the defaults, the undamped one.

    Without its rows it takes half the memory, but serves no method that multiplies by Aᵀ.
    """
    damping = checks.fraction("damping", damping)
    drop = checks.one_of("dangling", dangling, ("teleport", "drop")) == "drop"
    graph = as_graph(graph).without_zero_weights()
    v = teleport_vector(graph, personalization)
    degrees = np.diff(graph.indptr)
    is_dangling = degrees == 0
    weighted = graph.weights is not None
    values = graph.probabilities() if weighted else damping / np.maximum(degrees, 1)
    if weighted and damping < 1:
        values *= damping
    del degrees
    matrix = from_columns(graph.indptr, graph.indices, graph.n, values, weighted, 1.0, with_rows)

    leaks = bool(is_dangling.any())
    term = None
    if graph.n and (damping < 1 or (leaks and not drop)):
        v = np.full(graph.n, 1 / graph.n) if v is None else v
        # The uniform part of v meets the column sums of M: α − 1 and −1.
        majority = majority_value(v)
        w = np.array([1 - damping, 1 - damping if drop else 1.0])
        rest = multiply(matrix, v - majority, transposed=True) if with_rows else np.zeros(0)
        term = RankOne(v, w, is_dangling, majority * np.array([damping - 1, -1.0]), rest)
    problem = Problem(matrix, term, graph.labels, contraction=damping)
    if not (drop and leaks and damping > 0):
        return problem
    rows = matrix.rows if with_rows else transpose(matrix.columns, graph.n)
    problem = replace(problem, drains=_reachable(rows, is_dangling))
    return problem.teleporting_to(None if term is None else term.v > 0)


def linear_problem(A: Any, b: Any) -> Problem:
    """Write Ax = b as (A − b eᵀ)x = 0, its equal on the simplex, scaled to entries of at most 1."""
    columns = sp.csc_array(as_matrix(A, "A"), dtype=np.float64, copy=True)
    columns.sum_duplicates()
    m, n = columns.shape
    if not (0 < m < 2**31 and 0 < n < 2**31):
        raise ValueError(f"A must have from 1 to 2³¹ − 1 rows and columns, not the shape {m, n}")
    b = np.asarray(b)
    if b.shape != (m,) or b.dtype.kind not in "biuf":
        raise ValueError(f"b must hold {m} real numbers, one a row of A, not {b.dtype} {b.shape}")
    b = b.astype(np.float64)
    for name, entries in ("A", columns.data), ("b", b):
        if not np.isfinite(entries).all():
            raise ValueError(f"{name} has a non-finite entry, {entries[~np.isfinite(entries)][0]}")
    unit = float(np.abs(columns.data).max(initial=0)) + float(np.abs(b).max()) or 1.0
    if unit == math.inf:
        raise ValueError("A and b are too large to subtract in double precision: scale them down")
    columns.data /= unit
    v = -b / unit
    arrays = columns.indptr.astype(np.int64), columns.indices.astype(np.uint32)
    matrix = from_columns(*arrays, m, columns.data, True, 0.0)
    u = columns.T @ v
    majority = majority_value(u)
    term = RankOne(v, np.ones(2), np.zeros(n, bool), np.full(2, majority), u - majority)
    longest = float(np.max(columns.power(2).sum(axis=0) + 2 * u + v @ v))
    return Problem(matrix, term, solvable=None, unit=unit, column_bound=max(longest, 1e-300))


def majority_value(values: Vector) -> float:
    """Return the median, which is the value that more than half the entries have, if any does."""
    return float(np.partition(values, values.size // 2)[values.size // 2])


@kernel
def _reachable(lines: Lines, seeds: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Mark the nodes that lead to the seeds, given the rows of the matrix."""
    found = seeds.copy()
    queue = np.empty(seeds.size, np.uint32)
    size = 0
    for node in range(seeds.size):
        queue[size] = node
        size += seeds[node]
    done = 0
    while done < size:
        for p in range(*span(lines, queue[done])):
            neighbour = lines.indices[p]
            if not found[neighbour]:
                found[neighbour] = True
                queue[size] = neighbour
                size += 1
        done += 1
    return found


def teleport_vector(graph: Graph, personalization: Any) -> Vector | None:
    """Return `parse_personalization` as a dense vector, or None if it is uniform."""
    v = parse_personalization(graph, personalization)
    return None if v is None else np.asarray(v)


def parse_personalization(graph: Graph, personalization: Any) -> Vector | SparseVector | None:
    """Normalise a personalization, to a sparse vector if under half the nodes have a weight.

    A mapping costs its length, and not n. None, which is uniform, stays None.
    """
    if personalization is None:
        return None
    by_label = isinstance(personalization, Mapping) or all(
        hasattr(personalization, name) for name in ("to_dict", "keys")
    )
    try:
        if by_label:
            for label, times in Counter(personalization.keys()).most_common(1):
                if times > 1:
                    raise ValueError(f"it names the node {label!r} {times} times")
            personalization = dict(personalization)
        given = list(personalization.values()) if by_label else personalization
        if np.iscomplexobj(given):
            raise TypeError("the weights are complex")
        weights = np.array(given, np.float64)
        if by_label:
            nodes = np.array([graph.index(label) for label in personalization], np.int64)
            weights, nodes = weights.reshape(nodes.size)[nodes.argsort()], np.sort(nodes)
    except (TypeError, ValueError) as error:
        raise ValueError(f"personalization must give numbers to nodes: {error}") from None
    if not by_label and weights.shape != (graph.n,):
        raise ValueError(
            f"personalization must be a dict by label or a vector of {graph.n} weights, "
            f"not of shape {weights.shape}"
        )
    for fault, wrong in ("non-finite", ~np.isfinite(weights)), ("negative", weights < 0):
        if wrong.any():
            k = int(wrong.argmax())
            label = graph.nodes[nodes[k] if by_label else k]
            raise ValueError(
                f"personalization gives node {label!r} a {fault} weight, {weights[k]:g}"
            )
    if graph.n == 0:
        return None
    if not weights.any():
        raise ValueError("personalization is all zero: give some node a positive weight")
    shares = weights / weights.max()  # keeps the sum of huge weights finite
    # A share that underflows stays positive: at damping 1 it may decide where the surfer ends up.
    shares = np.maximum(shares / shares.sum(), np.minimum(weights, 5e-324))
    if 2 * np.count_nonzero(shares) >= graph.n:
        return np.asarray(SparseVector(nodes, shares, graph.n)) if by_label else shares
    nonzero = np.flatnonzero(shares)
    return SparseVector(nodes[nonzero] if by_label else nonzero, shares[nonzero], graph.n)
