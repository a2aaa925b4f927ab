"""A state's blocks as units. The Bureau's file needs no guesswork, so it skips the general join."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
from pyproj import CRS

from districting.data.census.blocks.reading import tiger_counts, tiger_shapes
from districting.data.census.counties import choose_counties, county_names, region_name
from districting.data.census.states import State
from districting.data.files.table import Table
from districting.data.join.assembly import Choices, assemble
from districting.geometry.borders import with_borders
from districting.geometry.shapes import repair
from districting.model.join_report import JoinReport, Note
from districting.model.phrases import counted, people
from districting.model.progress import OnProgress, Progress
from districting.model.units import WGS84, Units


def load_blocks(
    path: Path,
    state: State,
    own_counts: Table | None,
    choices: Choices,
    progress: OnProgress | None,
) -> Units:
    """A block's point is the Bureau's internal point."""
    name, blocks = state.name, tiger_counts(path, state, progress)
    if choices.county:
        wanted = choose_counties(blocks.index.str[:5].unique(), choices.county, name)
        name, blocks = region_name(name, wanted), blocks[blocks.index.str[:5].isin(wanted)]
    shapes, _ = repair(tiger_shapes(path, blocks.row.to_numpy(), progress))
    if own_counts is not None:
        rows = pd.DataFrame({"GEOID": blocks.index, "ALAND": blocks.land.to_numpy()})
        table = Table(path.name, rows, shapes, CRS(WGS84))
        return assemble(name, table, own_counts, replace(choices, county=[]))

    if progress:
        progress(Progress("load", "Finding the blocks' borders"))
    ids, total = blocks.index.to_numpy("U15"), float(blocks.population.sum())
    message = f"Read {counted(len(ids), 'block')} with {people(total)} from {path.name}."
    units = Units(
        name=name,
        ids=ids,
        population=blocks.population.to_numpy(copy=True),
        lonlat=blocks[["lon", "lat"]].to_numpy().copy(),
        shapes=shapes,
        counties=ids.astype("U5"),
        county_names=county_names(blocks.index.str[:5].unique()),
        water=((blocks.land == 0) & (blocks.population == 0)).to_numpy(),
        report=JoinReport((Note("matched", message, people=total),)),
    )
    return with_borders(units)
