"""Borders that two units draw differently: with other corners, or a sliver between them."""

from collections.abc import Iterator

import numpy as np
import shapely

from districting.model.arrays import Floats, Ints

# Where neighbours share their corners, a wider gap than this is real water.
TIGHT_KM = 0.001
# Where they do not, slivers grow with the units: this fraction of the smaller one's width.
LOOSE_WIDTHS = 0.02
# A map counts as loosely drawn once this share of its borders have no segment in common.
LOOSE_SHARE = 0.05
# Two drawings of one border run within about 30° of each other.
MIN_COSINE = 0.85
EARTH_RADIUS_KM = 6371
# A segment can have hundreds within reach, so memory is bounded by taking this many at a time.
BATCH = 20_000


def seams(
    tails: Floats, heads: Floats, owners: Ints, areas: Floats, exact: Ints, borders: Ints | None
) -> tuple[Ints, Floats]:
    """Pairs of units whose unshared segments run side by side, and for how many km.

    `exact` holds the pairs that share a segment, and `borders` those known to be neighbours.
    """
    size = np.array([len(areas), 1])
    known = np.empty(0, np.int64) if borders is None else borders @ size
    loose = len(known) > 0 and np.isin(known, exact @ size, invert=True).mean() > LOOSE_SHARE
    reach = np.maximum(TIGHT_KM, loose * LOOSE_WIDTHS * np.sqrt(areas))[owners]
    lengths = np.linalg.norm(heads - tails, axis=1)

    found_pairs, found_km = [np.empty((0, 2), np.int64)], [np.empty(0)]
    for one, other in _nearby(tails, heads, owners, reach):
        pairs = np.column_stack([owners[one], owners[other]])
        neighbours = np.isin(np.sort(pairs) @ size, known)
        width = np.where(neighbours, np.minimum(reach[one], reach[other]), TIGHT_KM)
        km = _alongside(tails[one], heads[one], tails[other], heads[other], width)
        # Two segments may flank the same stretch, which can leave the perimeter only once.
        km *= lengths[one] / np.maximum(np.bincount(one, km)[one], lengths[one])
        found_pairs.append(pairs[km > 0])
        found_km.append(km[km > 0])
    return np.concatenate(found_pairs), np.concatenate(found_km)


def _nearby(
    tails: Floats, heads: Floats, owners: Ints, reach: Floats
) -> Iterator[tuple[Ints, Ints]]:
    """Batches of pairs of segments, of two units, that run opposite ways within reach."""
    if len(tails) == 0:
        return
    # Boxes are seen along the axis that faces the map most.
    axes = np.argsort(np.abs(tails.mean(axis=0)))[:2]
    low, high = np.minimum(tails, heads)[:, axes], np.maximum(tails, heads)[:, axes]
    tree = shapely.STRtree(shapely.box(*low.T, *high.T))
    directions = (heads - tails) / np.linalg.norm(heads - tails, axis=1, keepdims=True)
    for start in range(0, len(tails), BATCH):
        batch = slice(start, start + BATCH)
        margin = reach[batch, None]
        one, other = tree.query(shapely.box(*(low[batch] - margin).T, *(high[batch] + margin).T))
        one += start
        apart = owners[one] != owners[other]
        one, other = one[apart], other[apart]
        opposed = np.einsum("ij,ij->i", directions[one], directions[other]) < -MIN_COSINE
        if opposed.any():
            yield one[opposed], other[opposed]


def _alongside(tails: Floats, heads: Floats, starts: Floats, ends: Floats, width: Floats) -> Floats:
    """The length of each tail → head that start → end runs back along, within `width` of it."""
    lengths = np.linalg.norm(heads - tails, axis=1)
    forward = (heads - tails) / lengths[:, None]
    far, near = (np.einsum("ij,ij->i", point - tails, forward) for point in (starts, ends))
    low, high = np.clip(near, 0, lengths), np.clip(far, 0, lengths)
    middle = (low + high) / 2
    beside = ends + (starts - ends) * ((middle - near) / (far - near))[:, None]
    offset = beside - tails - forward * middle[:, None]
    # A long chord sags below the ground, which is no gap.
    up = tails / np.linalg.norm(tails, axis=1, keepdims=True)
    sideways = np.abs(np.einsum("ij,ij->i", offset, np.cross(forward, up)))
    # A line straight in degrees bows by up to about length² / 8R from the straight one.
    bow = np.maximum(lengths, far - near) ** 2 / (8 * EARTH_RADIUS_KM)
    return np.where(sideways <= width + 2 * bow, high - low, 0.0)
