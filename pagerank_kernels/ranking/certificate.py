"""A bound on the ℓ₁ distance from any vector to PageRank, with rounding errors accounted for.

Let S be the walk's matrix, with dangling nodes sent to the teleport vector v, and let
r = αSᵀx + (1 − α)v − x. Then x* − x = (I − αSᵀ)⁻¹r, so that ‖x − x*‖₁ ≤ ‖r‖₁/(1 − α). This does
not need the entries of x to add up to exactly 1.
"""

import math

import numpy as np

from ..core.driver import Accuracy
from ..utils import Vector
from ..utils.jit import add_exactly, kernel
from .chain import Chain, weight

UNIT_ROUNDOFF = 2.0**-53  # the largest relative error of one rounding
TINY = 1e-280  # below this a product is near underflow, where roundings are no longer relative

# With compensated sums, the roundings that reach each unit of mass can be counted:
#   along a link, 7: its weight 1, the sum of weights 2, `scale` 1, products 2, the inflow 1;
#   in a jump, 10: the teleport vector 4, its sum 1, the mass that jumps 3, and 2 to combine them;
#   and 1 to add the two. What is left covers terms of second order, and underflow.
RESIDUAL_ROUNDING = 12 * UNIT_ROUNDOFF


def certify(chain: Chain, x: Vector) -> Accuracy:
    """Bound ‖r‖₁ and ‖x − x*‖₁ from above, for x ≥ 0 whose sum is 1 up to rounding."""
    return accuracy_from_residual(chain, residual_vector(chain, x))


def accuracy_from_residual(chain: Chain, r: Vector) -> Accuracy:
    """Do the same, given r as `residual_vector` computes it."""
    # A compensated sum of k terms errs by one rounding and at most (k·2⁻⁵³)² more, relatively.
    slack = RESIDUAL_ROUNDING + 4 * (chain.entries * UNIT_ROUNDOFF) ** 2
    norm = float(np.abs(r).sum())
    residual = norm * (1 + 2 * (r.size + 8) * UNIT_ROUNDOFF) + slack
    return Accuracy(residual, residual / (1 - chain.damping) if chain.damping < 1 else math.inf)


def residual_needed(damping: float, tol: float) -> float:
    """Return the residual that certifies `tol`, at a damping below 1."""
    return tol * (1 - damping) * (1 - 4 * UNIT_ROUNDOFF)


@kernel
def residual_vector(chain: Chain, x: Vector) -> Vector:
    """Compute r by compensated sums. A plain sum over a million in-links can lose five digits."""
    indptr, indices, weights, scale, teleport, damping = chain
    inflow = np.zeros((x.size, 2))
    dangling = dangling_lost = total = total_lost = 0.0
    for i in range(x.size):
        start, stop = np.uint64(indptr[i]), np.uint64(indptr[i + 1])
        dangling, dangling_lost = add_exactly(dangling, dangling_lost, x[i] * (start == stop))
        total, total_lost = add_exactly(total, total_lost, teleport[i])
        share = x[i] * scale[i]
        if share:
            for p in range(start, stop):
                j, flow = indices[p], share * weight(weights, p)
                inflow[j, 0], inflow[j, 1] = add_exactly(inflow[j, 0], inflow[j, 1], flow)
    jump = (damping * (dangling + dangling_lost) + (1 - damping)) / (total + total_lost)
    r = np.empty(x.size)
    for j in range(x.size):
        r[j] = (inflow[j, 0] + inflow[j, 1]) + jump * teleport[j] - x[j]
    return r
