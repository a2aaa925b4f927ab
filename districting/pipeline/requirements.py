"""Seats, sites, homes, parents and nesting: reading them, and refusing what cannot be met."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from districting.data.census.chambers import structure_for
from districting.data.census.states import CHAMBERS
from districting.data.phrases import quote, some
from districting.data.requirements import read_districts, read_homes, units_at
from districting.export.result import Result
from districting.model.arrays import Ints
from districting.model.errors import InputError
from districting.model.kinds import seat_list
from districting.model.parameters import Parameters, checked
from districting.model.phrases import counted
from districting.model.plan import UNASSIGNED
from districting.model.requirements import Districts, Homes, Parents
from districting.model.start import FREE, Start
from districting.model.units import Units
from districting.pipeline.origins import read_given
from districting.scores.naming import describe_units


def read_requirements(
    units: Units,
    seats: Any = None,
    districts: Any = None,
    keep_apart: Any = None,
    within: Any = None,
) -> dict[str, Any]:
    """These arguments of `solve` as parameters. What has been read already passes through."""
    if isinstance(seats, str) and seats == "enacted":
        raise InputError(
            "--seats enacted needs --chamber. In Python, give seats='house' or 'senate'."
        )
    if isinstance(seats, str) and seats in CHAMBERS:
        structure = structure_for(units, seats)
        seats = structure.seats or f"{structure.k}x1"
    if _is_unread(districts, Districts):
        districts = read_districts(districts)
    if _is_unread(keep_apart, Homes):
        keep_apart = read_homes(keep_apart, units)
    if _is_unread(within, Parents):
        within = _read_parents(units, within)
    found = {"seats": seats, "districts": districts, "keep_apart": keep_apart, "within": within}
    return {name: checked(name, value) for name, value in found.items()}


def _is_unread(given: Any, kind: type) -> bool:
    is_stored = isinstance(given, Mapping) and isinstance(given.get("names"), list)
    return not (given is None or is_stored or isinstance(given, kind))


def _read_parents(units: Units, plan: Any) -> Parents:
    given = read_given(units, plan.assignment.dropna() if isinstance(plan, Result) else plan, None)
    if (left := given.labels == UNASSIGNED).any():
        which = describe_units(units, np.flatnonzero(left))
        raise InputError(f"The plan of --within gives no district to {which}. Give every unit one.")
    doubts = [*given.origin.caveats, *given.origin.warnings]
    return Parents(given.names, tuple(given.labels.tolist()), tuple(doubts))


def implied_k(read: Mapping[str, Any]) -> int | None:
    if read["districts"] is not None:
        return len(read["districts"].names)
    return None if read["seats"] is None else len(seat_list(read["seats"]))


def require_consistent(units: Units, parameters: Parameters, names: Sequence[str] = ()) -> None:
    """What a scored plan needs too. `names` are those of its districts, or of a start's."""
    table, nest, k = parameters.districts, parameters.nest, parameters.k
    if table is not None and parameters.seats is not None:
        raise InputError("--seats and --districts both give the seats. Give only one.")
    if (count := len(parameters.seat_counts)) != k:
        flag = "--seats" if table is None else "--districts"
        raise InputError(
            f"The seats do not add up: {flag} gives {counted(count, 'district')}, and k is {k}. "
            f"Leave out k, or correct {flag}."
        )
    if table is not None and (unknown := [name for name in names if name not in table.names]):
        raise InputError(
            f"The table of districts has no district {some(unknown)}. It has "
            f"{some(table.names, 20)}. Use the same names in the table, the plan and the locks."
        )
    if table is not None and table.sites and (outside := site_units(units, table) < 0).any():
        raise InputError(
            f"The site of district {some(np.array(table.names)[outside])} is outside "
            f"{quote(units.name)}. Correct its LONGITUDE and LATITUDE."
        )
    seats = parameters.seat_counts
    if nest and (
        seats.sum() % nest or nest % parameters.seat_unit or (seats % 1).any() or seats.max() > nest
    ):
        largest = f", with up to {seats.max():g} in a district," * bool(seats.max() != 1)
        raise InputError(
            f"The seats do not add up: {seats.sum():g} seats{largest} cannot form parent "
            f"districts of {nest} each. Change --nest, or the districts."
        )


def site_units(units: Units, table: Districts) -> Ints:
    return units_at(units, np.array(table.sites))


def require_separable(units: Units, parameters: Parameters, start: Start | None) -> None:
    if (homes := parameters.keep_apart) is None:
        return
    names, at = pd.Series(homes.names), homes.positions(units)
    if len(names) > parameters.k:
        raise InputError(
            f"{len(names):,} homes cannot be kept apart in {counted(parameters.k, 'district')}. "
            f"List {parameters.k:,} or fewer."
        )
    for unit, sharing in names.groupby(at):
        if len(sharing) > 1:
            raise InputError(
                f"{some(sharing)} are in one unit, {quote(units.ids[unit])}, so they cannot be "
                "kept apart. Use smaller units, or list only one of them."
            )
    for district, sharing in names.groupby(start.locks[at]) if start else ():
        if start and district != FREE and len(sharing) > 1:
            raise InputError(
                f"{some(sharing)} are locked in district {quote(start.names[district])}, so they "
                "cannot be kept apart. Unlock their units, or list only one of them."
            )
