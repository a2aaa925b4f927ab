"""The districts that are law: of Congress, and of the states' senates and houses."""

from bisect import bisect
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from districting.data.census import sources
from districting.data.census.datasets import CONGRESSES, DEFAULT_CONGRESS
from districting.data.census.download import first_that_works, obtain, origin_notes
from districting.data.census.enacted.placing import place_blocks, place_shapes
from districting.data.census.enacted.reading import read_block_list, read_district_shapes
from districting.data.census.levels import level_of, states_of, year_of
from districting.data.census.states import State, find_state, seats
from districting.data.errors import DownloadError
from districting.data.phrases import some
from districting.model.arrays import Ints
from districting.model.errors import InputError
from districting.model.join_report import JoinReport, Note
from districting.model.phrases import counted
from districting.model.plan import UNASSIGNED
from districting.model.progress import OnProgress, Progress
from districting.model.units import Units

# The states whose districts changed for each Congress.
REDRAWN = {
    119: ("AL", "GA", "LA", "NC", "NY"),
    120: ("AL", "CA", "FL", "LA", "MO", "NC", "OH", "TN", "TX", "UT"),
}

# A Congress's number, "senate" or "house".
PlanKey = int | str


@dataclass(frozen=True, eq=False)
class EnactedPlan:
    """An enacted plan on some units.

    Attributes:
        title: Such as "the 119th Congress".
        ids, labels: (n,) each unit, and its district as a position in `names`, or UNASSIGNED.
    """

    title: str
    ids: NDArray[np.str_]
    labels: Ints
    names: tuple[str, ...]
    report: JoinReport

    @property
    def exact(self) -> bool:
        """False where the plan divides units, each of which was given whole to one district."""
        return all(note.kind != "split" for note in self.report.notes)

    @property
    def assignment(self) -> pd.Series:
        """Each unit's DISTRICT by GEOID, without those that are in none."""
        placed = self.labels != UNASSIGNED
        ids = pd.Index(self.ids, name="GEOID")[placed]
        return pd.Series(np.array(self.names)[self.labels[placed]], ids, name="DISTRICT")


def enacted_plan(
    units: Units,
    chamber: str = "congress",
    congress: int | None = None,
    *,
    progress: OnProgress | None = None,
) -> EnactedPlan:
    """A chamber's plan, on these units. With no `congress`, the newest that can be had."""
    states = states_of(units)
    if len(states) != 1:
        raise InputError(
            "Enacted plans go with --state, or with one state's Census units. For other units, "
            "give the plan as a file."
        )
    (state,) = states
    keys = _plan_keys(state, chamber, congress)
    level = level_of(units) if year_of(units) >= 2020 else None
    choices = [(key, file) for key in keys for file in _files(state, key, level)]
    if not choices:
        raise InputError("That plan is a list of 2020 blocks. Set --data to census2020.")
    try:
        return first_that_works(choices, lambda choice: _place(units, state, *choice, progress))
    except DownloadError as error:
        cure = _same_plan(state, congress) if chamber == "congress" else ""
        raise DownloadError(f"{error}{cure}", error.kind) from None


def fetch_enacted(
    state: State, chamber: str, congress: int | None, level: str, progress: OnProgress | None
) -> Path:
    """Cache the file that `enacted_plan` would use."""

    def fetch(file: sources.Remote) -> Path:
        path = obtain(file, progress)
        if not sources.is_shapefile(file):
            read_block_list(path, state)
        return path

    keys = _plan_keys(state, chamber, congress)
    return first_that_works([file for key in keys for file in _files(state, key, level)], fetch)


def enacted_districts(state: str | int | State, progress: OnProgress | None = None) -> Path:
    """The cached shapefile of a state's districts for the 118th Congress (2023 to 2025)."""
    return obtain(sources.enacted_files(find_state(state), DEFAULT_CONGRESS)[0], progress)


def _plan_keys(state: State, chamber: str, congress: int | None) -> list[PlanKey]:
    """The plans to try, in turn."""
    seats(state, chamber)  # Refuses a chamber that the state does not have.
    if chamber != "congress":
        return [chamber]
    if congress is None:
        # The 120th comes only as a large national file, of no use to a state that kept its map.
        return [120, 119, 118] if state.abbreviation in REDRAWN[120] else [119, 118]
    if congress not in CONGRESSES:
        raise InputError(f"Set --congress to one of {some(CONGRESSES)}, not {congress}.")
    return [congress]


def _files(state: State, key: PlanKey, level: str | None) -> list[sources.Remote]:
    """The list of blocks is the legal plan, and shows even a sliver cut from a county.

    For the other levels, which most plans divide anyway, the much smaller shapes come first.
    No level means units that are not made of 2020 blocks.
    """
    files = sources.enacted_files(state, key)
    if level is None:
        return list(filter(sources.is_shapefile, files))
    return files[::-1] if level in ("block", "county") else files


def _redraws(state: State) -> list[int]:
    return [congress for congress, states in REDRAWN.items() if state.abbreviation in states]


def _same_plan(state: State, congress: int | None) -> str:
    """A cure for a failed download: the other Congresses that had the same districts."""
    edition = {other: bisect(_redraws(state), other) for other in CONGRESSES}
    same = [
        str(n) for n in CONGRESSES if n != congress and edition[n] == edition.get(congress or 0)
    ]
    return (
        f" {state.name} has the same districts with --congress {' or '.join(same)}." if same else ""
    )


def _place(
    units: Units, state: State, key: PlanKey, file: sources.Remote, progress: OnProgress | None
) -> EnactedPlan:
    path = obtain(file, progress)
    if progress:
        progress(Progress("load", f"Reading {file.title}"))
    if sources.is_shapefile(file):
        shapes = read_district_shapes(path)
        in_file, (labels, names, notes) = shapes.index.nunique(), place_shapes(shapes, units)
    else:
        codes = read_block_list(path, state)
        in_file, (labels, names, notes) = codes.nunique(), place_blocks(codes, units, progress)
    title = f"the {key}th Congress" if isinstance(key, int) else f"the state {key} of 2024"
    first = Note("matched", f"The plan is that of {title}, with {counted(in_file, 'district')}.")
    notes += _plan_notes(units, state, key, in_file) + origin_notes([path])
    return EnactedPlan(title, units.ids, labels, names, JoinReport((first, *notes)))


def _plan_notes(units: Units, state: State, key: PlanKey, district_count: int) -> list[Note]:
    """What a reader must know before judging the plan by its figures."""
    notes = []
    if isinstance(key, int):
        if newer := [congress for congress in _redraws(state) if congress > key]:
            message = (
                f"{state.name} has a newer map, for the {newer[-1]}th Congress: "
                f"--congress {newer[-1]}."
            )
            notes.append(Note("newer", message, "warning"))
        if (state.abbreviation, key) == ("MO", 120):
            message = "Courts are reported to have kept Missouri's older map. Check which is law."
            notes.append(Note("disputed", message, "warning"))
    elif district_count != seats(state, key):
        message = (
            "These districts elect different numbers of members, so they are unequal by design."
        )
        notes.append(Note("multi-member", message, "warning"))
    if str(units.source.get("data")).startswith("acs"):
        message = (
            "The plan was balanced on the 2020 counts (--data census2020), not these estimates."
        )
    else:
        message = "Some states count prisoners at their homes, so look less equal on these counts."
    return [*notes, Note("basis", message)]
