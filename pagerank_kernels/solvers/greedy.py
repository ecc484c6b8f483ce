"""The greedy method, which is not one of the paper's: vote for the page with the greatest residual.

After k steps the iterate is z/k, where z counts the votes. A vote for page s adds column s of A to
the residual r = Az, so a step reads the links out of one page, and never the rows of A.

Teleportation adds the same amount to nearly every entry of r. That amount is kept as one number,
the offset, and the tree holds the keys offset − r. The least key is the greatest residual.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..core.driver import Point
from ..structures.blocks import SHIFT, prefetch
from ..structures.extrema import (
    ExtremumTree,
    add,
    assign,
    extremum_tree,
    grow_to,
    maximum,
    minimum,
    tighten,
)
from ..structures.sparse import Lines, prefetch_entries, span, value
from ..structures.vectors import SparseVector
from ..utils import Integers, Vector
from ..utils.jit import inlined, int64, nonallocating_kernel, uint64
from .compiled import STEPS, CompiledSolver, Counters, record_step, within_budget
from .problem import Problem

OFFSET, TOTAL, SQUARE = 0, 1, 2  # places in `sums`: the offset, eᵀr and ‖r‖₂²
_LOOKAHEAD = 32  # entries by which a column asks for its keys early


class _Teleport(NamedTuple):
    """The term v wᵀ of A, with v split into its majority value and a sparse excess."""

    chances: Vector  # w, for a page with links and for a dangling one
    majority: float
    nodes: Integers
    excess: Vector


@inlined
def _add_to_residual(tree: ExtremumTree, offset: float, j: int, change: float) -> float:
    """Add to r_j, and return how much its square grows."""
    old = offset - tree.keys[uint64(j)]
    add(tree, j, -change)
    return change * (2 * old + change)


@inlined
def _follow_links(
    columns: Lines, tree: ExtremumTree, sums: Vector, page: int
) -> tuple[int, int, float]:
    """Take one unit from the page, and add the shares of its links.

    Return the number of links, and the place and value of the least key afterwards. That key is
    the least before the shares are added, or else one that they lower. So the search of the tree
    can come first, and run while the keys of the links are on their way from memory.
    """
    first, last = span(columns, page)
    offset, total = sums[OFFSET], -1.0
    grow_to(tree, max(page, int64(columns.indices[last - uint64(1)])) if first < last else page)
    for p in range(first, min(last, first + uint64(_LOOKAHEAD))):
        prefetch(tree.keys, columns.indices[p])
    square = _add_to_residual(tree, offset, page, -1.0)
    tighten(tree, page >> SHIFT)  # its key was the least, so that its bound is surely stale
    best, least = minimum(tree)
    prefetch_entries(columns, best)
    for p in range(first, last):
        if p + uint64(_LOOKAHEAD) < last:
            prefetch(tree.keys, columns.indices[p + uint64(_LOOKAHEAD)])
        target, share = int64(columns.indices[p]), value(columns, p, page)
        square += _add_to_residual(tree, offset, target, share)
        total += share
        key = tree.keys[uint64(target)]
        if key < least or (key == least and target < best):
            best, least = target, key
    sums[TOTAL] += total
    sums[SQUARE] += square
    return int64(last - first), best, least


@inlined
def _teleport(teleport: _Teleport, tree: ExtremumTree, sums: Vector, n: int, chance: float) -> int:
    """Add chance·v to r. Return the number of keys that this changes."""
    for place in range(teleport.nodes.size):
        change = chance * teleport.excess[place]
        sums[SQUARE] += _add_to_residual(tree, sums[OFFSET], teleport.nodes[place], change)
        sums[TOTAL] += change
    change = chance * teleport.majority
    sums[SQUARE] += change * (2 * sums[TOTAL] + n * change)
    sums[TOTAL] += n * change
    sums[OFFSET] += change
    return teleport.nodes.size


@nonallocating_kernel
def _steps(
    columns: Lines,
    teleport: _Teleport,
    tree: ExtremumTree,
    z: Vector,
    sums: Vector,
    start: int,
    counters: Counters,
    until: int,
    limit: int,
    eps: float,
) -> None:
    """Vote until ‖r‖ ≤ eps·k after k votes, or the budget is spent.

    Parameters
    ----------
    columns, teleport : Lines, _Teleport
        The two parts of A.
    tree : ExtremumTree
        The keys offset − r. A two-sided tree asks for the maximum norm, and any other for ℓ₂.
    z, sums : array
        The votes, and the offset, sum and square of r. They and the tree are updated in place.
    start : int
        The page that gets the first vote.
    counters, until, limit
        As for `within_budget`. On return, `counters.running` holds ‖r‖.
    eps : float
    """
    page = minimum(tree)[0] if counters.counts[STEPS] else start
    while within_budget(counters, until, limit):
        prefetch(z, page)
        links, best, least = _follow_links(columns, tree, sums, page)
        z[uint64(page)] += 1
        work, chance = links + 1, teleport.chances[int(links == 0)]
        if chance > 0:
            work += _teleport(teleport, tree, sums, z.size, chance)
        record_step(counters, page, page, work)
        if chance > 0 and teleport.nodes.size:  # these keys may have moved either way
            best, least = minimum(tree)
        page = best
        if tree.two_sided:
            counters.running[0] = max(sums[OFFSET] - least, maximum(tree)[1] - sums[OFFSET])
        else:
            counters.running[0] = math.sqrt(max(sums[SQUARE], 0.0))
        if counters.running[0] <= eps * counters.counts[STEPS]:
            break


def checked_norm(norm: Any) -> float:
    """Return the norm as a float, or raise ValueError unless it is 2 or infinity."""
    if isinstance(norm, bool) or not np.isscalar(norm) or norm not in (2, math.inf):
        raise ValueError(f"norm must be 2 or math.inf, not {norm!r}")
    return 2.0 if norm == 2 else math.inf


class Greedy(CompiledSolver):
    """A run of the greedy method on a PageRank problem. Its first vote goes to `start`.

    It works in `workspace`, a tree and a vector that are both zero, or else makes its own. A sparse
    `v` stands in for the problem's teleport vector.
    """

    def __init__(
        self,
        problem: Problem,
        start: int = 0,
        norm: float = 2.0,
        workspace: tuple[ExtremumTree, Vector] | None = None,
        v: SparseVector | None = None,
    ) -> None:
        self.start, self.norm, n = start, norm, problem.shape[1]
        tree, self.z = workspace or (extremum_tree(n), np.zeros(n))
        self.tree = self.horizon_tree = tree._replace(two_sided=norm == math.inf)
        self.sums = np.zeros(3)
        teleport = _split_teleport(problem, v)
        grow_to(self.tree, int(teleport.nodes.max(initial=0)))
        state = problem.matrix.columns, teleport, self.tree, self.z, self.sums, int(start)
        super().__init__(problem, _steps, *state)

    def estimate(self) -> float:
        if self.nit == 0:
            return float(np.linalg.norm(self.problem.apply(self.point()), self.norm))
        return self.counters.running[0] / self.nit

    def point(self) -> Point:
        return self.z / self.nit if self.nit else np.eye(1, self.z.size, self.start)[0]

    def refresh(self) -> None:
        r = self.problem.apply(self.z)
        assign(self.tree, -r)
        self.sums[:] = 0.0, r.sum(), r @ r
        self.counters.running[0] = np.linalg.norm(r, self.norm)

    def lower_bound(self) -> float:
        return 0.0  # never asked for, since a PageRank problem knows whether it has a solution


def _split_teleport(problem: Problem, v: SparseVector | None) -> _Teleport:
    """Split the teleport vector into a constant and a sparse excess."""
    term = problem.term
    if term is None:
        return _Teleport(np.zeros(2), 0.0, np.zeros(0, np.int64), np.zeros(0))
    if v is not None:
        return _Teleport(term.w, 0.0, v.nodes.astype(np.int64), v.values)
    majority, nodes = problem.teleport_majority
    return _Teleport(term.w, majority, nodes, term.v[nodes] - majority)
