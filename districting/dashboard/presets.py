"""Changes of request that set several things at once: a place, a chamber, or an error's cure."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from districting.dashboard.request import EXTRAS, Request, Source, rule_obstacles, state_source
from districting.dashboard.text import settings_named
from districting.data.census.chambers import structure_of
from districting.data.census.datasets import COUNTED_LEVELS, COUNTS, find_dataset
from districting.data.census.states import CHAMBERS, USUAL_EPSILON, chamber_preset, seats
from districting.data.errors import DownloadError
from districting.model.errors import Cure, DistrictingError, InputError
from districting.model.kinds import seat_list
from districting.model.parameters import (
    DEFAULT_KEEP_WHOLE,
    DEFAULTS,
    KINDS,
    REQUIREMENTS,
    Parameters,
    checked,
)
from districting.model.units import Units
from districting.pipeline.failures import Impossible

_SOURCE_OPTIONS = ("data", "level", "boundaries", *EXTRAS)


def chamber_sizes(source: Source) -> dict[str, int]:
    sizes = {}
    for chamber in CHAMBERS if source.state else ():
        with suppress(InputError):
            sizes[chamber] = seats(str(source.state), chamber, source.data)
    return sizes


def chamber_of(request: Request) -> str | None:
    """The chamber with these districts and seats or, where no seats are set, with k seats."""
    source, parameters = request.source, request.parameters
    sizes = chamber_sizes(source) if parameters.districts is None else {}
    real = {name: structure_of(str(source.state), name, source.data) for name in sizes}
    found = [
        name for name, its in real.items() if (its.k, its.seats) == (parameters.k, parameters.seats)
    ]
    found += [name for name, size in sizes.items() if size == parameters.k and not parameters.seats]
    return found[0] if found else None


def with_chamber(request: Request, chamber: str) -> Request:
    """Its seats, its usual tolerance, and units that are small enough for both."""
    preset = chamber_preset(str(request.source.state), chamber, request.source.data)
    settings = {"epsilon": preset.epsilon, "max_range": None, "level": preset.level}
    data = COUNTS if preset.level in COUNTED_LEVELS else request.source.data
    return changed(request, settings | vars(structure_of(str(request.source.state), chamber, data)))


def with_state(request: Request, state: str) -> Request:
    """Its Congress, with no legislature's tolerance, and on neither counties nor blocks.

    Few states can be drawn on counties, and a large state's blocks are 700 MB.
    """
    earlier, epsilon = request.source, request.parameters.epsilon
    source, is_preset = state_source(state, COUNTS), epsilon == DEFAULTS["epsilon"]
    if earlier.state:
        level = "tract" if earlier.level in (*COUNTED_LEVELS, "county") else earlier.level
        source = state_source(state, earlier.data, level, earlier.boundaries)
        is_preset = chamber_of(request) in CHAMBERS[1:]
    moved = with_place(request, source)
    is_preset |= epsilon == USUAL_EPSILON["senate"]
    return with_chamber(moved, "congress") if is_preset else moved


def with_place(request: Request, source: Source) -> Request:
    own = {"k": source.usual_k(), "keep_whole": DEFAULT_KEEP_WHOLE, "max_range": None}
    own |= {name: None for name in REQUIREMENTS if name != "mean_deviation"}
    return changed(replace(request, source=source), own)


def changed(request: Request, changes: Mapping[str, Any]) -> Request:
    """With new parameters, or options of the state's data. A chamber's size follows the decade."""
    options = {name: changes[name] for name in (*_SOURCE_OPTIONS, "links") if name in changes}
    source = replace(request.source, **options)
    if source.level in COUNTED_LEVELS and source.data != COUNTS:
        source = (
            replace(source, level="tract") if "data" in options else replace(source, data=COUNTS)
        )
    chamber = None if request.parameters.seats else chamber_of(request)
    values: dict[str, Any] = {"k": chamber_sizes(source)[chamber]} if chamber else {}
    if source.level != request.source.level or source.data != request.source.data:
        values |= {"keep_apart": None, "within": None}  # Their files are read again.
    values |= _following(request.parameters, changes)
    values |= {name: value for name, value in changes.items() if name in KINDS}
    return Request(source, replace(request.parameters, **values))


def _following(parameters: Parameters, changes: Mapping[str, Any]) -> dict[str, Any]:
    """k follows the seats. A k of its own is of single seats, nested only if it still can be."""
    if table := changes.get("districts"):
        return {"k": len(table.names), "seats": None}
    if members := changes.get("seats"):
        return {"k": len(seat_list(checked("seats", members)))}
    if changes.get("k", parameters.k) == parameters.k:
        return {}
    nests = parameters.nest and not parameters.seats and changes["k"] % parameters.nest == 0
    return {"seats": None, "districts": None, "nest": parameters.nest if nests else None}


def cures_for(error: DistrictingError, request: Request, *, drawing: bool = False) -> list[Cure]:
    """Those that the controls can carry out, the cheapest first, for loading or `drawing`."""
    source = request.source
    possible = {*KINDS, *(_SOURCE_OPTIONS if source.state else ())}
    cures = [cure for cure in error.cures if set(cure.changes) <= possible]
    cures = cures or cures_named(str(error), request)
    if drawing and not isinstance(error, DownloadError):
        cures += _without_criteria(str(error), request.parameters, any_one=not cures)
    if request.parameters.least_change:
        cures.insert(0, Cure("Draw a new plan", {"least_change": False}))
    if isinstance(error, Impossible) and not cures and request.parameters.k > source.usual_k():
        # No setting was tried, as for a k that is far too large.
        cures.append(Cure(f"Use k = {source.usual_k()}", {"k": source.usual_k()}))
    if isinstance(error, InputError) and not isinstance(error, Impossible):
        is_old = find_dataset(source.data).decade < 2020  # Its units are not made of 2020 blocks.
        for name, what in EXTRAS.items():
            if getattr(source, name) and (is_old or isinstance(error, DownloadError)):
                cures.append(Cure(f"Go on without {what}", {name: False}))
    if isinstance(error, InputError) and source.links and source.links.name in str(error):
        cures.append(Cure("Go on without the links", {"links": None}))
    if isinstance(error, DownloadError) and source.state:
        if source.level != "tract":
            cures.append(Cure("Use tracts", {"level": "tract"}))
        if source.boundaries != "cartographic":
            cures.append(Cure("Use cartographic outlines", {"boundaries": "cartographic"}))
        if find_dataset(source.data).is_acs:
            cures.append(Cure("Use the 2020 Census", {"data": COUNTS}))
    once = {repr(cure.changes): cure for cure in cures}.values()
    return sorted(once, key=_download_size)


def _without_criteria(text: str, parameters: Parameters, *, any_one: bool) -> list[Cure]:
    """For each criterion that the message names, or else for `any_one` that is set."""
    flags = {
        name: f"--{name.replace('_', '-')}"
        for name in REQUIREMENTS
        if getattr(parameters, name) is not None
    }
    named = [name for name, flag in flags.items() if flag in text] or [*flags] * any_one
    return [Cure(f"Go on without {flags[name]}", {name: None}) for name in named]


def cures_named(text: str, request: Request, units: Units | None = None) -> list[Cure]:
    """The settings that a message names as flags, where a control that is on can change to them."""
    cures, blocked = [], rule_obstacles(request.parameters, units)
    for name, value in settings_named(text):
        with suppress(InputError):
            if name in KINDS and name not in blocked:
                changes = {name: KINDS[name].from_text(value)}
            elif name in ("data", "level", "boundaries") and request.source.state:
                changes = {name: value}
            else:
                continue
            if changed(request, changes) != request:
                cures.append(Cure(f"Use --{name.replace('_', '-')} {value}", changes))
    return cures


def _download_size(cure: Cure) -> int:
    """Its rank: a setting needs none, and blocks the most."""
    return (cure.changes.get("level") == "block") + bool({*cure.changes} & {"data", "level"})
