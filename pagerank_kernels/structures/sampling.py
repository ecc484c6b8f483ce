"""A 16-ary tree that draws an index with probability proportional to exp(rate·score).

Two habits keep it accurate for any number of updates. A weight is always recomputed from its
score, and a sum from the 16 entries below it, never corrected by a difference: nothing cancels.
And all weights share a factor exp(−shift), which is chosen anew if their total ever leaves the
range 10⁻¹⁵⁰ to 10¹⁵⁰: nothing overflows. That is the only work of order n, and it takes a score
that has moved by 345/rate to bring it about.
"""

import math
from typing import NamedTuple

import numpy as np

from .._jit import inlined, int64, loop, uint64
from .._types import Integers, Vector
from .blocks import SHIFT, WIDTH, set_and_sum, tree_levels

_TOTAL, _SHIFT = 0, 1


class SamplingTree(NamedTuple):
    scores: Vector  # the caller's array; an index whose score is NaN is never drawn
    rate: float
    sums: Vector  # the weights, and then each level of sums
    starts: Integers  # the first block of each level
    state: Vector  # the total weight, and the shift


def sampling_tree(scores: Vector, rate: float) -> SamplingTree:
    """A tree over `scores`, which it does not copy. Call `update` after changing one of them."""
    tree = SamplingTree(scores, float(rate), *tree_levels(scores.size, 0.0), np.zeros(2))
    _rescale(tree)
    return tree


@loop
def _rescale(tree: SamplingTree) -> None:
    """Rebuild the tree so that the largest weight is 1."""
    shift = -np.inf
    for score in tree.scores:
        if tree.rate * score > shift:
            shift = tree.rate * score
    tree.state[_SHIFT] = shift
    for j in range(tree.scores.size):
        if tree.scores[j] == tree.scores[j]:
            update(tree, j)


@inlined
def update(tree: SamplingTree, j: int) -> None:
    """Recompute weight j from its score, and every sum above it from its children."""
    entry = uint64(j)
    weight = math.exp(tree.rate * tree.scores[entry] - tree.state[_SHIFT])
    for start in tree.starts:
        lane, entry = entry & uint64(WIDTH - 1), entry >> uint64(SHIFT)
        weight = set_and_sum(tree.sums, start + entry, lane, weight)
    tree.state[_TOTAL] = weight


@inlined
def _total(tree: SamplingTree) -> float:
    """The total weight, brought back into range if need be. It is 0 if all are absent."""
    if not 1e-150 < tree.state[_TOTAL] < 1e150 and tree.state[_SHIFT] > -np.inf:
        _rescale(tree)
    return tree.state[_TOTAL]


@inlined
def share(tree: SamplingTree, other: SamplingTree, advantage: float) -> float:
    """The part that `tree` has of both trees' weight, with its own raised by exp(advantage)."""
    ours, theirs = _total(tree), _total(other)
    if ours == 0 or theirs == 0:
        return 1.0 if theirs == 0 else 0.0
    exponent = other.state[_SHIFT] - tree.state[_SHIFT] - advantage
    return 1 / (1 + theirs / ours * math.exp(exponent))


@inlined
def draw(tree: SamplingTree, uniform: float) -> int:
    """The index at which the running sum of the weights passes this fraction of their total."""
    left, entry = uniform * _total(tree), uint64(0)
    for level in range(tree.starts.size - 1, -1, -1):
        first = uint64(WIDTH) * (tree.starts[level] + entry)
        lane, left = _pick(tree.sums, first, left)
        entry = uint64(WIDTH) * entry + lane
    return int64(entry)


@inlined
def _pick(sums: Vector, first: int, left: float) -> tuple[int, float]:
    """Find a place among 16 weights, as one of four quarters and then one of its four entries."""
    quarter, left = _among_four(
        _sum_of_four(sums, first),
        _sum_of_four(sums, first + uint64(4)),
        _sum_of_four(sums, first + uint64(8)),
        left,
    )
    at = first + uint64(4) * quarter
    lane, left = _among_four(sums[at], sums[at + uint64(1)], sums[at + uint64(2)], left)
    lane += uint64(4) * quarter
    while sums[first + lane] == 0 and lane > 0:  # rounding carried us past the last weight
        lane, left = lane - uint64(1), np.inf
    return lane, left


@inlined
def _sum_of_four(sums: Vector, at: int) -> float:
    return (sums[at] + sums[at + uint64(1)]) + (sums[at + uint64(2)] + sums[at + uint64(3)])


@inlined
def _among_four(a: float, b: float, c: float, left: float) -> tuple[int, float]:
    """How many of the weights a, b, c fit into `left`, and what remains. Nothing branches."""
    one, two, three = left >= a, left >= a + b, left >= a + b + c
    passed = max(max(a * one, (a + b) * two), (a + b + c) * three)
    return uint64(one) + uint64(two) + uint64(three), left - passed
