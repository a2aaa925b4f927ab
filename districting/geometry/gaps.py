"""Borders that were drawn twice, with slivers or gaps between the two lines.

Probes are spaced along the outlines that no two units share, and each looks straight out for
another unit. A gap is an error of drawing if it is a hairline or a long seam, or if the file
is full of gaps like it. Otherwise it is water.
"""

import numpy as np
import pandas as pd
import shapely

from districting.geometry.segments import Segments
from districting.geometry.shapes import Shapes
from districting.model.arrays import Floats, Ints

# In metres. Water that narrow is not drawn.
HAIRLINE = 5.0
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


def borders_across_gaps(shapes: Shapes, loose: Segments) -> tuple[Ints, float]:
    """Pairs with only an error of drawing between them, and the file's usual error.

    Lengths are in metres, and each outline has its unit on the left.
    """
    perimeter, width = shapely.length(shapes), np.sqrt(shapely.area(shapes))
    spacing = perimeter / PROBES_PER_UNIT
    reach = WIDEST_GAP * np.maximum(width, np.median(width))
    hits = _probe(loose, spacing, reach)
    hits["length"] = spacing[hits.unit]

    inexact, exact = hits.length.sum(), perimeter.sum() - loose.lengths.sum()
    is_loose = inexact > LOOSE_SHARE * (inexact + exact)
    usual_error = float(hits.gap.abs().quantile(0.75)) if is_loose else 0.0
    errors = _sides(hits[hits.gap.between(-HAIRLINE, max(HAIRLINE, ERROR_SPREAD * usual_error))])
    errors = errors[errors.length > BORDER_TO_GAP * np.maximum(errors.gap, usual_error)]
    seams = _sides(hits[hits.gap.between(0, WIDEST_SEAM)])
    seams = seams[seams.length > SEAM_TO_GAP * np.maximum(seams.gap, usual_error)]
    return pd.concat([errors, seams])[["unit", "other"]].to_numpy(np.int64), usual_error


def _sides(hits: pd.DataFrame) -> pd.DataFrame:
    """For each unit and each other that it faces, the length along it and the mean gap."""
    pairs = hits.groupby(["unit", "other"], as_index=False)
    sides = pairs.agg(probes=("gap", "size"), spacing=("length", "first"), gap=("gap", "mean"))
    # From the first probe to the last, since a single one may have struck a corner.
    return sides.assign(length=(sides.probes - 1) * sides.spacing)


def _probe(loose: Segments, spacing: Floats, reach: Floats) -> pd.DataFrame:
    """A row for each probe that faces another unit: unit, other, and gap (negative in overlap)."""
    segment, origin = _space_out(loose, spacing)
    direction = (loose.end - loose.start) / loose.lengths[:, None]
    outward = direction[segment, ::-1] * [1, -1]
    arm = outward * reach[loose.owner[segment], None]
    tree = shapely.STRtree(shapely.linestrings(np.stack([loose.start, loose.end], axis=1)))

    found = []
    for batch in np.array_split(np.arange(len(segment)), 1 + len(segment) // PROBES_AT_ONCE):
        rays = np.stack([origin[batch] - arm[batch], origin[batch] + arm[batch]], axis=1)
        ray, struck = tree.query(shapely.linestrings(rays))
        probe = batch[ray]
        # The far side of a border runs the opposite way, to within 60°.
        facing = (direction[segment[probe]] * direction[struck]).sum(axis=1) < -0.5
        probe, struck = probe[facing], struck[facing]

        offset, along = loose.start[struck] - origin[probe], loose.end[struck] - loose.start[struck]
        slant = _cross(outward[probe], along)
        gap, where = _cross(offset, along) / slant, _cross(offset, outward[probe]) / slant
        unit = loose.owner[segment[probe]]
        hits = pd.DataFrame(
            {"probe": probe, "unit": unit, "other": loose.owner[struck], "gap": gap}
        )
        hits = hits[(where >= 0) & (where <= 1) & (np.abs(gap) <= reach[unit])]
        found.append(hits.sort_values("gap", key=abs, kind="stable").drop_duplicates("probe"))
    hits = pd.concat(found)
    return hits[hits.unit != hits.other].reset_index(drop=True)


def _space_out(loose: Segments, spacing: Floats) -> tuple[Ints, Floats]:
    """Evenly spaced points along the segments, and the segment that each is on."""
    steps = loose.lengths / spacing[loose.owner]
    reached = np.cumsum(steps)
    marks = np.arange(0.5, reached.max(initial=0))
    segment = np.searchsorted(reached, marks)
    back = (reached[segment] - marks) / steps[segment]
    return segment, loose.end[segment] + back[:, None] * (loose.start - loose.end)[segment]


def _cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]
