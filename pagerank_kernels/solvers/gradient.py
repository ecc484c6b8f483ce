"""The gradient G = AᵀAx of ½‖Ax‖₂², kept up to date as single coordinates of x move.

With A = M + v wᵀ and u = Mᵀv,

    G = MᵀMx + (wᵀx)·u + (vᵀAx)·w.

The last two terms change everywhere at every step, but by the same amount within each of the
two classes of columns, apart from a sparse rest of u. So each class has a tree of keys without
those terms, and an offset that is added only when the two trees' winners are compared.

Without the term v wᵀ, `teleport` is None. numba then drops every branch that needs it before it
compiles anything, provided that `teleport` is an argument of the function that tests it.
"""

from typing import Any, NamedTuple

import numpy as np

from ..structures.extrema import ExtremumTree, add, assign, extremum_tree, maximum, minimum, put
from ..structures.sparse import Matrix, multiply, span, value
from ..structures.vectors import SparseVector, sparse_multiply, sparse_sum
from ..utils import Integers, Vector
from ..utils.jit import inlined, int64, uint64
from .gram import Gram, empty_gram
from .problem import Problem, RankOne

_WX, _UX = 0, 1


class Teleport(NamedTuple):
    """The part of G that comes from the term v wᵀ."""

    term: RankOne
    dangling_tree: ExtremumTree  # the keys of class 1
    support: Integers  # where `term.rest` is not zero
    vv: float  # vᵀv
    sums: Vector  # wᵀx and uᵀx


class Gradient(NamedTuple):
    """To update it for x_i += t, call `add_column`, `move_coordinate` and `move_teleport`."""

    matrix: Matrix
    gram: Gram
    tree: ExtremumTree  # the keys of class 0: without a rank-one term, G itself
    teleport: Any  # a Teleport, or None


def zero_gradient(problem: Problem, two_sided: bool) -> Gradient:
    """Return the gradient at x = 0."""
    n, term = problem.shape[1], problem.term
    gradient = Gradient(
        problem.matrix, empty_gram(problem.matrix), extremum_tree(n, two_sided), None
    )
    if term is not None:
        support, vv = np.flatnonzero(term.rest), float(term.v @ term.v)
        teleport = Teleport(term, extremum_tree(n, two_sided), support, vv, np.zeros(2))
        gradient = gradient._replace(teleport=teleport)
        _assign_keys(gradient, np.zeros(n))
    return gradient


def recompute(gradient: Gradient, x: Vector, extra: Vector | float = 0.0) -> None:
    """Set the keys to the gradient at x plus `extra`, free of accumulated rounding errors."""
    keys = multiply(gradient.matrix, multiply(gradient.matrix, x), transposed=True) + extra
    if (teleport := gradient.teleport) is not None:
        term = teleport.term
        u = term.common[term.dangling.astype(np.intp)] + term.rest
        teleport.sums[:] = term.weights() @ x, u @ x
        keys += teleport.sums[_WX] * term.rest
    _assign_keys(gradient, keys)


def recompute_at(gradient: Gradient, x: SparseVector, extra: Vector | None = None) -> None:
    """Do `recompute` at the cost of `x.nodes`, which must hold every coordinate that has moved."""
    flow = sparse_multiply(gradient.matrix, sparse_multiply(gradient.matrix, x), transposed=True)
    parts = [(flow.nodes, flow.values), (x.nodes, 0 * x.values if extra is None else extra)]
    if (teleport := gradient.teleport) is not None:
        term, support = teleport.term, teleport.support
        kinds = term.dangling[x.nodes].astype(np.intp)
        u = term.common[kinds] + term.rest[x.nodes]
        teleport.sums[:] = term.w[kinds] @ x.values, u @ x.values
        parts.append((support, teleport.sums[_WX] * term.rest[support]))
    total = sparse_sum(x.n, *parts)
    nodes, keys = total.nodes, total.values
    if teleport is not None:
        dangling = teleport.term.dangling[nodes]
        put(teleport.dangling_tree, nodes[dangling], keys[dangling])
        nodes, keys = nodes[~dangling], keys[~dangling]
    put(gradient.tree, nodes, keys)


def _assign_keys(gradient: Gradient, keys: Vector) -> None:
    """Replace all keys, each in the tree of its class."""
    if (teleport := gradient.teleport) is not None:
        assign(teleport.dangling_tree, np.where(teleport.term.dangling, keys, np.nan))
        keys = np.where(teleport.term.dangling, np.nan, keys)
    assign(gradient.tree, keys, local=teleport is None)


@inlined
def _offset(teleport: Teleport, kind: int) -> float:
    """Return what must be added to a key of this class to give its entry of G."""
    wx, term = teleport.sums[_WX], teleport.term
    return wx * term.common[kind] + (teleport.sums[_UX] + teleport.vv * wx) * term.w[kind]


@inlined
def entry(tree: ExtremumTree, teleport: Teleport | None, j: int) -> float:
    """Return G_j."""
    if teleport is None:
        return tree.keys[uint64(j)]
    kind = int(teleport.term.dangling[j])
    return (teleport.dangling_tree.keys[j] if kind else tree.keys[j]) + _offset(teleport, kind)


@inlined
def lowest(tree: ExtremumTree, teleport: Teleport | None) -> tuple[int, float]:
    """Return the index and the value of the least entry of G."""
    if teleport is None:
        return minimum(tree)
    return _best_of_classes(teleport, minimum(tree), minimum(teleport.dangling_tree), 1.0)


@inlined
def highest(tree: ExtremumTree, teleport: Teleport | None) -> tuple[int, float]:
    """Return the index and the value of the greatest entry of G."""
    if teleport is None:
        return maximum(tree)
    return _best_of_classes(teleport, maximum(tree), maximum(teleport.dangling_tree), -1.0)


@inlined
def _best_of_classes(
    teleport: Teleport, first: tuple[int, float], second: tuple[int, float], sign: float
) -> tuple[int, float]:
    """Compare the winner of class 0 with that of class 1. A tie goes to the lower index."""
    j, key = first[0], first[1] + _offset(teleport, int64(0))
    k, other = second[0], second[1] + _offset(teleport, int64(1))
    if sign * other < sign * key or (other == key and k < j):
        return k, other
    return j, key


@inlined
def add_to_entry(tree: ExtremumTree, teleport: Teleport | None, j: int, change: float) -> None:
    """Add to G_j alone."""
    if teleport is None:
        add(tree, j, change)
    else:
        add(teleport.dangling_tree if teleport.term.dangling[j] else tree, j, change)


@inlined
def move_coordinate(matrix: Matrix, teleport: Teleport | None, i: int, t: float) -> None:
    """Update uᵀx and the keys of dangling nodes for x_i += t.

    A dangling node is in no row of B, so that only the diagonal of M reaches its key.
    """
    if teleport is None:
        return
    columns, term = matrix.columns, teleport.term
    if term.dangling[i]:
        add(teleport.dangling_tree, i, t)
    elif matrix.shift:
        for p in range(*span(columns, i)):
            if term.dangling[columns.indices[p]]:
                add(teleport.dangling_tree, int64(columns.indices[p]), -t * value(columns, p, i))
    teleport.sums[_UX] += t * _u(term, i)


@inlined
def move_teleport(tree: ExtremumTree, teleport: Teleport | None, change: float) -> int:
    """Update G for a change of wᵀx, the mass that teleports, and return the work.

    It is called once a step. NL1 makes no such change when it stays within a class.
    """
    if teleport is None:
        return 0
    if change == 0:
        return 0
    teleport.sums[_WX] += change
    for j in teleport.support:
        add_to_entry(tree, teleport, j, change * teleport.term.rest[j])
    return teleport.support.size


@inlined
def teleport_chance(teleport: Teleport | None, j: int) -> float:
    """Return w_j, the chance of teleporting from node j."""
    if teleport is None:
        return 0.0
    return teleport.term.w[int(teleport.term.dangling[j])]


@inlined
def _u(term: RankOne, j: int) -> float:
    """Return entry j of u = Mᵀv."""
    return term.common[int(term.dangling[j])] + term.rest[j]


@inlined
def pair_curvature(matrix: Matrix, teleport: Teleport | None, i: int, j: int) -> float:
    """Return ‖a_i − a_j‖₂² for two different columns of A, by merging their sorted entries."""
    columns, shift = matrix.columns, matrix.shift
    (p, p_stop), (q, q_stop) = span(columns, i), span(columns, j)
    total, past = 2 * shift * shift, np.uint32(2**32 - 1)
    while p < p_stop or q < q_stop:
        row = min(
            columns.indices[p] if p < p_stop else past, columns.indices[q] if q < q_stop else past
        )
        gap = 0.0
        while p < p_stop and columns.indices[p] == row:
            gap, p = gap + value(columns, p, i), p + uint64(1)
        while q < q_stop and columns.indices[q] == row:
            gap, q = gap - value(columns, q, j), q + uint64(1)
        total += gap * (gap + 2 * shift * (int(row == j) - int(row == i)))
    if teleport is not None:
        w = teleport_chance(teleport, i) - teleport_chance(teleport, j)
        total += w * (2 * (_u(teleport.term, i) - _u(teleport.term, j)) + w * teleport.vv)
    return total
