"""Places the fewest unit normals that cover a cloud of failing points, and improves them on weighted trials."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from damrisk_xl.probability.families import Array
from damrisk_xl.probability.proposal import Kernels

_MOST_KERNELS = 64
_HEAVY = 3.0  # the log of the weight, against that at the centre, beyond which a point needs a kernel of its own
_TOO_WIDE = 1.2  # the variance, beyond sampling noise, that one kernel may be left to cover
_EVEN_SHARE = 0.15  # of the trials, spread evenly over the kernels in case the pilot misjudged one


def cover(points: Array) -> Array:
    """Centres, one a row, from splitting the points until a unit normal covers each part."""
    waiting = deque([points])
    centres: list[Array] = []
    while waiting:
        part = waiting.popleft()
        centre = denoised(part.mean(axis=1)[None], np.array([part.shape[1]]))[0]
        apart = _split(part, centre) if len(waiting) + len(centres) < _MOST_KERNELS - 1 else None
        if apart is None or apart.all() or not apart.any():
            centres.append(centre)
        else:
            waiting += part[:, apart], part[:, ~apart]
    return np.array(centres)


def denoised(means: Array, sizes: Array) -> Array:
    """Each row, a mean of so many points, without the shifts that are only noise.

    A false shift of δ multiplies the variance by exp(δ²), so many inputs that do not matter would add up.
    """
    threshold = 2 * math.log(max(means.shape[1] / 4, 1)) / np.maximum(sizes, 1e-9)[:, None]
    kept = means * np.maximum(1 - threshold / np.maximum(means**2, 1e-12), 0)
    # What is left gives the direction; the distance along it stays that of the mean.
    stretch = (kept * means).sum(axis=1) / np.maximum((kept**2).sum(axis=1), 1e-12)
    return kept * stretch[:, None]


def _split(points: Array, centre: Array) -> NDArray[np.bool_] | None:
    count = points.shape[1]
    offsets = points - points.mean(axis=1, keepdims=True)
    variances = (offsets**2).mean(axis=1)
    # Among many inputs, the noise of those that do not matter would hide a spread in the few that do.
    suspects = np.flatnonzero(variances > 1 + 2.5 * math.sqrt(2 / count))
    for rows in (offsets[suspects], offsets) if 0 < len(suspects) < len(offsets) / 2 else (offsets,):
        along = _widest(rows)
        noise = (1 + math.sqrt((len(rows) + 2 * math.log(len(offsets))) / count)) ** 2
        if (along**2).mean() > _TOO_WIDE * noise:
            cut = 0.0
            for _ in range(3):  # two-means, so that the cut falls in a gap
                cut = (along[along > cut].mean() + along[along <= cut].mean()) / 2
            return along > cut
    return centre @ centre - np.einsum("d,dn->n", centre, points) > _HEAVY


def _widest(offsets: Array) -> Array:
    """The points' positions along their principal axis, by power iteration from the farthest of them."""
    direction = offsets[:, np.argmax((offsets**2).sum(axis=0))]
    for _ in range(6):
        along = np.einsum("d,dn->n", direction / max(math.sqrt(direction @ direction), 1e-300), offsets)
        direction = np.einsum("dn,n->d", offsets, along)
    return along


def improved(kernels: Kernels, points: Array, ratios: Array, weights: Array) -> Kernels:
    """One step of expectation-maximisation on a pilot's failing `points`, with their `ratios` and `weights`."""
    claims = ratios * (weights / weights.sum() / ratios.sum(axis=0))
    shares = claims.sum(axis=1)
    claims /= np.maximum(shares, 1e-300)[:, None]
    sizes = np.where(shares > 1e-300, 1 / np.maximum((claims**2).sum(axis=1), 1e-9), 0.0)
    trust = sizes / (sizes + 2 + len(points) / 8)
    means = np.einsum("kn,dn->kd", claims, points)
    centres = denoised(kernels.centres + trust[:, None] * (means - kernels.centres), sizes + 2 + len(points) / 8)

    # A kernel goes only when the pilot and its distance agree that it does not matter.
    distances = (centres**2).sum(axis=1)
    needed = (shares > 1e-4) | (distances < shares @ distances + 12)
    shares = shares[needed] ** 0.75
    shares = (1 - _EVEN_SHARE) * shares / shares.sum() + _EVEN_SHARE / len(shares)
    return replace(kernels, centres=centres[needed], shares=shares)


def extended(kernels: Kernels, centres: Array, share: float) -> Kernels:
    """With further kernels, which take `share` of the trials."""
    shares = np.concatenate([kernels.shares * (1 - share), np.full(len(centres), share / len(centres))])
    return replace(kernels, centres=np.vstack([kernels.centres, centres]), shares=shares)
