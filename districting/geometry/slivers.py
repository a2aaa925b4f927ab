"""Borders that were drawn twice, with slivers or gaps between the two lines.

Probes are spaced along the outlines that no two units share, and each looks straight out for
another unit. A gap is an error of drawing if it is a hairline or a long seam, or if the file
is full of gaps like it. Otherwise it is water. An error of drawing makes two units neighbours.
It is no part of the perimeter of a district that holds both, but for a seam, which may be a canal.

Lengths are in metres, and each outline has its unit on the left.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from districting.geometry.segments import Segments, pair_keys
from districting.model.arrays import Floats, Ints

# In metres. Water that narrow is not drawn.
HAIRLINE = 5.0
# Units that draw the rest of their border exactly alike meant any gap wider than this.
ROUNDING = 1.0
# A gap up to this wide is an error too if it is so long for its width that no river is like it.
WIDEST_SEAM = 30.0
SEAM_TO_GAP = 50
# In any file, a gap wider than this share of a unit's width is real.
WIDEST_GAP = 0.1
# A file is loosely drawn when this share of the length of its borders does not meet exactly.
# Rivers give the Census Bureau's files up to 0.02.
LOOSE_SHARE = 0.15
# In such a file, three quarters of the gaps are within its usual error, and all within this many.
ERROR_SPREAD = 6
# A border is this many times longer than its gap is wide; a corner is about as long as wide.
BORDER_TO_GAP = 4
# Enough to find a neighbour along a hundredth of a unit's outline.
PROBES_PER_UNIT = 200
PROBES_AT_ONCE = 20_000
EARTH_RADIUS = 6_371_000


@dataclass(frozen=True)
class Slivers:
    """
    Attributes:
        pairs: The units with only an error of drawing between them.
        usual_error: The file's, or 0 if it is not loosely drawn.
        facing: The pairs with a gap or overlap somewhere that may be an error.
        spacing, reach: (n,) how far apart each unit's probes are, and how far they look.
    """

    pairs: Ints
    usual_error: float
    facing: Ints
    spacing: Floats
    reach: Floats


def find_slivers(unmatched: Segments, perimeters: Floats, areas: Floats) -> Slivers:
    spacing, width = perimeters / PROBES_PER_UNIT, np.sqrt(areas)
    reach = WIDEST_GAP * np.maximum(width, np.median(width))
    hits = _probe(unmatched, *_space_out(unmatched, spacing), reach)
    hits["length"] = spacing[hits.unit]

    inexact, exact = hits.length.sum(), perimeters.sum() - unmatched.lengths.sum()
    is_loose = inexact > LOOSE_SHARE * (inexact + exact)
    usual_error = float(hits.gap.abs().quantile(0.75)) if is_loose else 0.0
    errors = _sides(hits[hits.gap.between(-HAIRLINE, max(HAIRLINE, ERROR_SPREAD * usual_error))])
    errors = errors[errors.length > BORDER_TO_GAP * np.maximum(errors.gap, usual_error)]
    seams = _sides(hits[hits.gap.between(0, WIDEST_SEAM)])
    seams = seams[seams.length > SEAM_TO_GAP * np.maximum(seams.gap, usual_error)]
    pairs = _pairs(pd.concat([errors, seams]))
    facing = _pairs(_sides(hits[hits.gap <= max(WIDEST_SEAM, ERROR_SPREAD * usual_error)]))
    return Slivers(pairs, usual_error, facing, spacing, reach)


def along_slivers(
    unmatched: Segments, slivers: Slivers, neighbours: Ints, exact: Ints
) -> tuple[Ints, Ints, Floats]:
    """Segments that face one of `neighbours` over a sliver, that unit, and the share that does.

    Args:
        exact: The pairs that have a segment in common.
    """
    chosen = np.flatnonzero(np.isin(unmatched.owner, neighbours))
    segments = unmatched[chosen]
    # Every segment gets a probe, however short it is.
    pieces, parent = segments.divide(slivers.spacing[segments.owner])
    hits = _probe(segments, parent, (pieces.start + pieces.end) / 2, slivers.reach)
    hits = hits[np.isin(pair_keys(_pairs(hits)), pair_keys(neighbours))]
    both_ways = [hits[["segment", "struck"]].to_numpy(), hits[["struck", "segment"]].to_numpy()]
    one, other = np.divmod(np.unique(np.concatenate(both_ways) @ [2**32, 1]), 2**32)

    keys = pair_keys(np.column_stack([segments.owner[one], segments.owner[other]]))
    widest = np.where(np.isin(keys, pair_keys(exact)), ROUNDING, HAIRLINE)
    widest = np.maximum(widest, ERROR_SPREAD * slivers.usual_error)
    share, gap = _alongside(segments[one], segments[other])
    share *= gap <= widest + _bow(np.maximum(segments[one].lengths, segments[other].lengths))
    # Two segments may flank the same stretch, which can leave the perimeter only once.
    share /= np.maximum(np.bincount(one, share)[one], 1)
    return chosen[one], segments.owner[other], share


def _bow(lengths: Floats) -> Floats:
    """How far a line that was straight in a file's projection can be from straight in degrees."""
    return lengths**2 / (4 * EARTH_RADIUS)


def _pairs(table: pd.DataFrame) -> Ints:
    return table[["unit", "other"]].to_numpy(np.int64)


def _sides(hits: pd.DataFrame) -> pd.DataFrame:
    """For each unit and each other that it faces, the length along it and the mean gap."""
    pairs = hits.groupby(["unit", "other"], as_index=False)
    sides = pairs.agg(probes=("gap", "size"), spacing=("length", "first"), gap=("gap", "mean"))
    # From the first probe to the last, since a single one may have struck a corner.
    return sides.assign(length=(sides.probes - 1) * sides.spacing)


def _probe(segments: Segments, segment: Ints, origin: Floats, reach: Floats) -> pd.DataFrame:
    """A row for each probe, at `origin` on `segment`, that faces another unit.

    The columns are segment and struck, their owners unit and other, and gap (below 0 in overlap).
    """
    direction = (segments.end - segments.start) / segments.lengths[:, None]
    outward = direction[segment, ::-1] * [1, -1]
    arm = outward * reach[segments.owner[segment], None]
    tree = shapely.STRtree(shapely.linestrings(np.stack([segments.start, segments.end], axis=1)))

    found = []
    for batch in np.array_split(np.arange(len(segment)), 1 + len(segment) // PROBES_AT_ONCE):
        rays = np.stack([origin[batch] - arm[batch], origin[batch] + arm[batch]], axis=1)
        ray, struck = tree.query(shapely.linestrings(rays))
        probe = batch[ray]
        # The far side of a border runs the opposite way, to within 60°.
        facing = (direction[segment[probe]] * direction[struck]).sum(axis=1) < -0.5
        probe, struck = probe[facing], struck[facing]

        far = segments[struck]
        offset, along = far.start - origin[probe], far.end - far.start
        slant = _cross(outward[probe], along)
        gap, where = _cross(offset, along) / slant, _cross(offset, outward[probe]) / slant
        unit = segments.owner[segment[probe]]
        hits = pd.DataFrame({"probe": probe, "segment": segment[probe], "struck": struck})
        hits = hits.assign(unit=unit, other=far.owner, gap=gap)
        hits = hits[(where >= 0) & (where <= 1) & (np.abs(gap) <= reach[unit])]
        found.append(hits.sort_values("gap", key=abs, kind="stable").drop_duplicates("probe"))
    hits = pd.concat(found)
    return hits[hits.unit != hits.other].reset_index(drop=True)


def _space_out(segments: Segments, spacing: Floats) -> tuple[Ints, Floats]:
    """Evenly spaced points along the segments, and the segment that each is on."""
    steps = segments.lengths / spacing[segments.owner]
    reached = np.cumsum(steps)
    marks = np.arange(0.5, reached.max(initial=0))
    segment = np.searchsorted(reached, marks)
    back, under = (reached[segment] - marks) / steps[segment], segments[segment]
    return segment, under.end + back[:, None] * (under.start - under.end)


def _alongside(segments: Segments, others: Segments) -> tuple[Floats, Floats]:
    """The share of each segment that its other runs back along, and the gap halfway along that."""
    forward, lengths = segments.end - segments.start, segments.lengths
    start, end = others.start - segments.start, others.end - segments.start
    far, near = ((point * forward).sum(axis=1) / lengths**2 for point in (start, end))
    high, low = far.clip(0, 1), near.clip(0, 1)
    beside = end + (start - end) * (((low + high) / 2 - near) / (far - near))[:, None]
    return high - low, _cross(beside, forward) / lengths


def _cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]
