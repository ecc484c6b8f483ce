"""A 16-ary tree that finds the least and the greatest of n changing keys.

The keys stay in place, in one array. For each block of 16 keys the tree holds a *bound* that is
at most their minimum, and each entry further up is the exact minimum of the 16 below it. A key
that rises leaves its bound valid, so that most updates are one addition and nothing else. A
stale bound is noticed, and repaired, only when a search ends on it.

A key that falls must look at its bound, which in a large tree is a second cache miss. So the tree
may have a *horizon*, above which keys fall unnoticed. A search that finds nothing below it lifts
the horizon and rebuilds the bounds.

The maximum is the minimum of the negated keys, and has a second set of bounds. A key that is NaN
is absent. Ties go to the lowest index.
"""

from typing import NamedTuple

import numpy as np

from ..utils import Integers, Vector
from ..utils.jit import inlined, int64, nonallocating_kernel, subroutine, uint64
from .blocks import (
    SHIFT,
    WIDTH,
    blocks_for,
    find,
    least,
    prefetch,
    set_and_least,
    tree_levels,
    zero_blocks,
)

LOW, HIGH = 1.0, -1.0  # the sign by which each side multiplies the keys


class ExtremumTree(NamedTuple):
    keys: Vector
    low: Vector  # bounds on the keys, all levels
    high: Vector  # bounds on the negated keys
    starts: Integers  # the first block of each level
    two_sided: bool  # whether `high` is kept
    height: Integers  # one number: the levels in use, see `grow_to`
    horizon: Vector  # of the keys, and of the negated keys


def extremum_tree(n: int, two_sided: bool = True) -> ExtremumTree:
    """Make a tree over n keys that are all zero, made without touching them."""
    count = blocks_for(n)
    keys = zero_blocks(count)
    keys[n:] = np.nan
    low, starts = tree_levels(count, np.inf)
    high, _ = tree_levels(count, np.inf)
    return ExtremumTree(
        keys, low, high, starts, two_sided, np.ones(1, np.int64), np.full(2, np.inf)
    )


def assign(tree: ExtremumTree, keys: Vector, local: bool = False) -> None:
    """Replace all keys. Unless `local`, any of them may change from now on without `grow_to`."""
    tree.keys[: keys.size] = keys
    rebuild(tree, keys.size - 1 - (int(np.argmax(keys[::-1] != 0)) if local else 0))


@nonallocating_kernel
def put(tree: ExtremumTree, nodes: Integers, keys: Vector) -> None:
    """Replace the keys at some ascending places."""
    for k in range(nodes.size):
        grow_to(tree, nodes[k])
        tree.keys[nodes[k]] = keys[k]
        if k + 1 == nodes.size or nodes[k + 1] >> SHIFT != nodes[k] >> SHIFT:
            tighten(tree, nodes[k] >> SHIFT)


@nonallocating_kernel
def rebuild(tree: ExtremumTree, last: int) -> None:
    """Recompute the bounds after any change to the keys in use, or to those up to `last`."""
    grow_to(tree, last)
    _remove_horizon(tree)


@subroutine
def _remove_horizon(tree: ExtremumTree) -> None:
    """Watch all keys again, which takes recomputing every bound."""
    tree.horizon[0] = tree.horizon[1] = np.inf
    blocks = min(tree.keys.size >> SHIFT, 1 << (SHIFT * tree.height[0]))
    for block in range(blocks):
        tighten(tree, block, block + 1 == blocks or (block + 1) % WIDTH == 0)


def lower_horizon(tree: ExtremumTree, share: float) -> None:
    """Watch only about this share of the keys on each side from now on. No result changes."""
    if is_full(tree):
        sample = tree.keys[:: tree.keys.size // 10_000 | 1]
        for side, sign in enumerate((LOW, HIGH)):
            level = np.sort(sign * sample)[int(share * sample.size)]
            tree.horizon[side] = np.fmin(tree.horizon[side], level)


@inlined
def grow_to(tree: ExtremumTree, j: int) -> None:
    """Make the tree tall enough for changes to the keys up to j.

    The tree is only as tall as the keys changed so far need, with one untouched zero beyond them to
    stand for all the others. A run that stays local thus costs the same at any n.
    """
    while (j + 1) >> (SHIFT * (tree.height[0] + 1)) and not is_full(tree):
        top = tree.starts[tree.height[0] - 1]
        above = WIDTH * tree.starts[tree.height[0]]
        tree.low[above] = least(tree.low, top, 1.0)
        tree.high[above] = least(tree.high, top, 1.0)
        tree.height[0] += 1


@inlined
def is_full(tree: ExtremumTree) -> bool:
    """Return whether the tree has grown to cover every key."""
    return tree.height[0] == tree.starts.size


@inlined
def add(tree: ExtremumTree, j: int, change: float) -> None:
    """Add to key j, which the tree must cover since a call of `grow_to` or `assign`."""
    key = tree.keys[uint64(j)] + change
    tree.keys[uint64(j)] = key
    if change < 0:
        _lower_ancestors(tree, tree.low, tree.horizon[0], j, key)
    elif tree.two_sided:
        _lower_ancestors(tree, tree.high, tree.horizon[1], j, -key)


@inlined
def add_to_many(
    tree: ExtremumTree,
    indices: Integers,
    start: int,
    stop: int,
    a: float,
    weights: Vector,
    lookahead: int,
) -> None:
    """Add a·weights[j] to each key j in ``indices[start:stop]``. One weight may stand for all.

    No weight is negative, so that all keys move the same way and the loops need not ask which. The
    fewer instructions an entry takes, the more cache misses the processor overlaps. Unless
    `lookahead` is zero, each entry also prefetches the key that many places on in `indices`.
    """
    if a < 0:
        _add_and_lower(tree, tree.low, LOW, indices, start, stop, a, weights, lookahead)
    elif tree.two_sided:
        _add_and_lower(tree, tree.high, HIGH, indices, start, stop, a, weights, lookahead)
    else:
        _add_and_lower(tree, tree.high, 0.0, indices, start, stop, a, weights, lookahead)


@inlined
def _add_and_lower(
    tree: ExtremumTree,
    bounds: Vector,
    sign: float,
    indices: Integers,
    start: int,
    stop: int,
    a: float,
    weights: Vector,
    lookahead: int,
) -> None:
    """Add to the keys, and lower the bounds of the side that `sign` names, or of none if it is 0.

    Each caller's sign is a constant, so that each gets a loop of its own.
    """
    keys, uniform, change = tree.keys, weights.size == 1, a * weights[0]
    horizon = tree.horizon[int(sign < 0)]
    for p in range(start, stop):
        if lookahead:
            prefetch(keys, indices[uint64(int64(p) + lookahead)])
        j = indices[p]
        keys[j] = key = keys[j] + (change if uniform else a * weights[j])
        if sign:
            _lower_ancestors(tree, bounds, horizon, int64(j), sign * key)


@inlined
def _lower_ancestors(
    tree: ExtremumTree, bounds: Vector, horizon: float, j: int, value: float
) -> None:
    """Lower each bound above key j that `value` undercuts. Usually there is none."""
    entry = uint64(j) >> uint64(SHIFT)
    if value < horizon and value < bounds[entry]:
        bounds[entry] = value
        for level in range(1, tree.height[0]):
            entry >>= uint64(SHIFT)
            above = uint64(WIDTH) * tree.starts[level] + entry
            if not value < bounds[above]:
                break
            bounds[above] = value


@inlined
def _recompute_ancestors(tree: ExtremumTree, bounds: Vector, block: int, value: float) -> float:
    """Set the bound of a block, recompute those above it, and return the least bound of all."""
    entry = uint64(block)
    for level in range(tree.height[0]):
        lane, entry = entry & uint64(WIDTH - 1), entry >> uint64(SHIFT)
        value = set_and_least(bounds, tree.starts[level] + entry, lane, value)
    return value


@inlined
def tighten(tree: ExtremumTree, block: int, propagate: bool = True) -> None:
    """Make the bounds of a block of keys exact, whatever has happened to the keys.

    One climb serves 16 neighbouring blocks, so that all but the last of them can do without.
    """
    if propagate:
        _recompute_ancestors(tree, tree.low, block, least(tree.keys, block, LOW))
        if tree.two_sided:
            _recompute_ancestors(tree, tree.high, block, least(tree.keys, block, HIGH))
    else:
        tree.low[uint64(block)] = least(tree.keys, block, LOW)
        if tree.two_sided:
            tree.high[uint64(block)] = least(tree.keys, block, HIGH)


@inlined
def _search(tree: ExtremumTree, bounds: Vector, sign: float) -> tuple[int, float]:
    """Follow the least bound down. If no key attains it, repair that bound and start again."""
    top, side = tree.starts[tree.height[0] - 1], int(sign < 0)
    best = least(bounds, top, 1.0)
    while True:
        if best >= tree.horizon[side]:
            if tree.horizon[side] == np.inf:
                return -1, sign * best
            _remove_horizon(tree)
            best = least(bounds, top, 1.0)
            continue
        block = uint64(0)
        for level in range(tree.height[0] - 1, -1, -1):
            block = uint64(WIDTH) * block + find(bounds, tree.starts[level] + block, best)
        lane = find(tree.keys, block, sign * best)
        if lane < WIDTH:
            return int64(WIDTH * block + lane), sign * best
        best = _recompute_ancestors(tree, bounds, int64(block), least(tree.keys, block, sign))


@inlined
def minimum(tree: ExtremumTree) -> tuple[int, float]:
    """Return the index and the value of the least key; −1 and infinity if all are absent."""
    return _search(tree, tree.low, LOW)


@inlined
def maximum(tree: ExtremumTree) -> tuple[int, float]:
    """Return the index and the value of the greatest key of a two-sided tree."""
    return _search(tree, tree.high, HIGH)
